package main

import "runtime/debug"

// release is set by the linker in a release build.
var release = "0.1.0-dev"

// version returns the release, with the commit when the build recorded one.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				return release + " (" + s.Value[:min(12, len(s.Value))] + ")"
			}
		}
	}
	return release
}

// software is how logs name this program.
func software() string { return "gtpipe " + version() }
