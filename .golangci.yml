version: "2"
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, gocritic, misspell, nilerr, nolintlint, revive, rowserrcheck, unconvert, unparam, usestdlibvars]
  settings:
    misspell:
      ignore-rules: [adress] # a test's deliberate slip
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard: # imports run downward; see docs/architecture.md
      rules:
        plant:
          files: ["**/internal/plant/*.go", "!$test"]
          allow: [$gostd]
        protocols:
          files: ["**/internal/protocol/**", "!$test"]
          list-mode: lax
          allow: [linewatch/internal/plant, linewatch/internal/link, linewatch/internal/settings, linewatch/internal/charset]
          deny:
            - {pkg: linewatch/, desc: "a protocol knows plant and link, and no store, page or other protocol"}
        no-protocol:
          files: ["$all", "!$test", "!**/internal/app/protocols.go", "!**/cmd/**"]
          deny:
            - {pkg: linewatch/internal/protocol, desc: "only the wiring names a protocol; a simulator shares no code with its host"}
        no-web:
          files: ["**/internal/**", "!**/internal/app/**", "!$test"]
          deny:
            - {pkg: linewatch/web, desc: "imports run downward"}
            - {pkg: linewatch/templates, desc: "imports run downward"}
        sql:
          files: ["$all", "!$test", "!**/internal/store/**", "!**/bench/**"]
          deny:
            - {pkg: database/sql, desc: "only the store has SQL"}
        nats:
          files: ["$all", "!$test", "!**/internal/broker/**", "!**/internal/uplink/**", "!**/internal/hub/**", "!**/bench/**"]
          deny:
            - {pkg: github.com/nats-io, desc: "nothing on a machine's way may wait for a broker"}
        websocket:
          files: ["$all", "!$test", "!**/web/socket.go", "!**/bench/viewers.go"]
          deny:
            - {pkg: nhooyr.io/websocket, desc: "it is frozen upstream, so one file imports it"}
  exclusions:
    generated: strict
    presets: [std-error-handling]
    rules:
      - {linters: [staticcheck], text: "SA1019: .*nhooyr.io/websocket"} # chosen knowingly; see docs/architecture.md
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
