version: "2"
run:
  tests: true
  build-tags: [promises]
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - forbidigo
    - gocritic
    - gocyclo
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    # Which wing may import which, as docs/architecture.md shows it. Tests may import anything.
    depguard:
      rules:
        values:
          list-mode: lax
          files: ["${base-path}/input/**", "${base-path}/calls/**", "${base-path}/warning/**", "${base-path}/internal/phrase/**", "${base-path}/internal/canonical/**", "!$test"]
          allow:
            - github.com/gtpipe/gtpipe/input
          deny:
            - &others {pkg: github.com/gtpipe/gtpipe/, desc: see the packages in docs/architecture.md}
        maths:
          list-mode: lax
          files: ["${base-path}/internal/maths/**", "!$test"]
          allow:
            - github.com/gtpipe/gtpipe/input
            - github.com/gtpipe/gtpipe/calls
            - github.com/gtpipe/gtpipe/warning
            - github.com/gtpipe/gtpipe/internal/phrase
            - github.com/gtpipe/gtpipe/internal/canonical
            - github.com/gtpipe/gtpipe/internal/maths
          deny:
            - *others
            - {pkg: os, desc: the maths does no I/O}
            - {pkg: io/fs, desc: the maths does no I/O}
            - {pkg: net, desc: the maths does no I/O}
            - {pkg: log, desc: the maths does no I/O}
        files:
          list-mode: lax
          files: ["${base-path}/internal/files/**", "!$test"]
          allow:
            - github.com/gtpipe/gtpipe/input
            - github.com/gtpipe/gtpipe/calls
            - github.com/gtpipe/gtpipe/warning
            - github.com/gtpipe/gtpipe/internal/phrase
            - github.com/gtpipe/gtpipe/internal/canonical
            - github.com/gtpipe/gtpipe/internal/files
          deny: [*others]
        eventlog:
          list-mode: lax
          files: ["${base-path}/eventlog/**", "!$test"]
          allow:
            - github.com/gtpipe/gtpipe/input
            - github.com/gtpipe/gtpipe/calls
            - github.com/gtpipe/gtpipe/warning
            - github.com/gtpipe/gtpipe/internal/phrase
            - github.com/gtpipe/gtpipe/internal/canonical
            - github.com/gtpipe/gtpipe/eventlog
          deny: [*others]
        plugins:
          list-mode: lax
          files: ["${base-path}/plugins/**", "!$test"]
          allow:
            - github.com/gtpipe/gtpipe/internal/maths
            - github.com/gtpipe/gtpipe/plugins
          deny: [*others]
        cohort:
          list-mode: lax
          files: ["${base-path}/internal/cohort/**", "!$test"]
          allow:
            - github.com/gtpipe/gtpipe/input
            - github.com/gtpipe/gtpipe/calls
            - github.com/gtpipe/gtpipe/warning
            - github.com/gtpipe/gtpipe/internal/phrase
            - github.com/gtpipe/gtpipe/internal/canonical
            - github.com/gtpipe/gtpipe/internal/maths
            - github.com/gtpipe/gtpipe/eventlog
            - github.com/gtpipe/gtpipe/plugins
            - github.com/gtpipe/gtpipe/internal/cohort
            - github.com/gtpipe/gtpipe/internal/clock
          deny: [*others]
        pipeline:
          list-mode: lax
          files: ["${base-path}/internal/intake/**", "${base-path}/stages/**", "${base-path}/pipeline/**", "!$test"]
          allow:
            - github.com/gtpipe/gtpipe/input
            - github.com/gtpipe/gtpipe/calls
            - github.com/gtpipe/gtpipe/warning
            - github.com/gtpipe/gtpipe/internal/phrase
            - github.com/gtpipe/gtpipe/internal/canonical
            - github.com/gtpipe/gtpipe/internal/maths
            - github.com/gtpipe/gtpipe/eventlog
            - github.com/gtpipe/gtpipe/plugins
            - github.com/gtpipe/gtpipe/internal/cohort
            - github.com/gtpipe/gtpipe/internal/clock
            - github.com/gtpipe/gtpipe/internal/intake
            - github.com/gtpipe/gtpipe/stages
          deny: [*others]
        audit:
          list-mode: lax
          files: ["${base-path}/internal/audit/**", "!$test"]
          allow:
            - github.com/gtpipe/gtpipe/input
            - github.com/gtpipe/gtpipe/calls
            - github.com/gtpipe/gtpipe/warning
            - github.com/gtpipe/gtpipe/internal/phrase
            - github.com/gtpipe/gtpipe/internal/canonical
            - github.com/gtpipe/gtpipe/internal/maths
            - github.com/gtpipe/gtpipe/eventlog
            - github.com/gtpipe/gtpipe/plugins
            - github.com/gtpipe/gtpipe/internal/cohort
            - github.com/gtpipe/gtpipe/internal/files
            - github.com/gtpipe/gtpipe/internal/audit
          deny: [*others]
        service:
          list-mode: lax
          files: ["${base-path}/internal/service/**", "!$test"]
          deny:
            - {pkg: github.com/gtpipe/gtpipe/internal/research, desc: research builds on the service}
        testkit:
          list-mode: lax
          files: ["!$test", "!${base-path}/internal/testkit/**"]
          deny:
            - {pkg: github.com/gtpipe/gtpipe/internal/testkit, desc: only tests may import it}
    forbidigo:
      forbid:
        - pattern: ^eventlog\.Cache$
          msg: add the cache to internal/cohort/cache.go, which owns them all
    gocyclo:
      min-complexity: 25
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    presets:
      - std-error-handling
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
