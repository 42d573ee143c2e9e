package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"
)

// fillFromEnvironment sets each flag that was not given from GTPIPE_ITS_NAME.
func fillFromEnvironment(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		name := "GTPIPE_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		if value := os.Getenv(name); value != "" && !flag.Changed {
			if failure := flags.Set(flag.Name, value); failure != nil {
				err = cmp.Or(err, usagef("%s: %v", name, failure))
			}
		}
	})
	return err
}

// fillFromFile sets each flag that is still not set from a YAML file, if path names one.
func fillFromFile(flags *pflag.FlagSet, path string) error {
	if path == "" {
		return nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var settings map[string]yaml.Node
	if err := yaml.NewDecoder(bytes.NewReader(text)).Decode(&settings); err != nil && !errors.Is(err, io.EOF) {
		return usagef("%s: %v; write each setting on a line, as in listen: 127.0.0.1:8377", path, err)
	}
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		node := settings[name]
		if err := fillFlag(flags, name, &node); err != nil {
			return usagef("%s:%d: %v", path, node.Line, err)
		}
	}
	return nil
}

func fillFlag(flags *pflag.FlagSet, name string, node *yaml.Node) error {
	flag := flags.Lookup(name)
	if flag == nil || name == "config" || name == "help" {
		return fmt.Errorf("there is no setting %q; they are named as the flags are", name)
	}
	if flag.Changed {
		return nil
	}
	values := []*yaml.Node{node}
	if _, many := flag.Value.(pflag.SliceValue); many && node.Kind == yaml.SequenceNode {
		values = node.Content
	}
	for _, value := range values {
		if value.Kind != yaml.ScalarNode || value.Tag == "!!null" {
			return fmt.Errorf("%s takes one plain value", name)
		}
		if err := flags.Set(name, value.Value); err != nil {
			return err
		}
	}
	return nil
}
