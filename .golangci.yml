version: "2"
run:
  timeout: 10m
  build-tags: [view, large]
linters:
  default: standard
  enable: [copyloopvar, depguard, errorlint, forbidigo, intrange, nilerr, nolintlint, unconvert, usetesting, wastedassign]
  settings:
    # The direction of docs/architecture.md. Each list holds what its packages may import, so that it also holds at one remove.
    depguard:
      rules:
        ground-floor:
          list-mode: strict
          files: ["**/compute/*", "**/internal/{op,tile,hostimage,param,progress}/*", "!$test"]
          allow:
            - $gostd
            - github.com/bipole/bipole/compute
            - github.com/bipole/bipole/internal/hostimage
            - github.com/bipole/bipole/internal/op
            - github.com/bipole/bipole/internal/progress
        tiling:
          list-mode: strict
          # Models run images in memory through these, so they know no file.
          files: ["**/internal/pipeline/{band,bytesize,tiler,windows}/*", "!$test"]
          allow:
            - $gostd
            - golang.org/x/sync
            - github.com/bipole/bipole/compute
            - github.com/bipole/bipole/internal/hostimage
            - github.com/bipole/bipole/internal/op
            - github.com/bipole/bipole/internal/pipeline/band$
            - github.com/bipole/bipole/internal/pipeline/bytesize
            - github.com/bipole/bipole/internal/pipeline/windows
            - github.com/bipole/bipole/internal/progress
            - github.com/bipole/bipole/internal/simd
            - github.com/bipole/bipole/internal/tile
        pipeline-root:
          files: ["**/internal/pipeline/*", "!$test"]
          deny:
            - {pkg: github.com/bipole/bipole/internal/sentinel1, desc: that is for pipeline/product}
            - {pkg: github.com/bipole/bipole/internal/mapping, desc: that is for pipeline/product}
        models:
          list-mode: strict
          # The despeckler's fit is a program that runs the model.
          files: ["**/models/**", "**/internal/vision/**", "!**/internal/fit/**", "!$test"]
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/bipole/bipole/compute
            - github.com/bipole/bipole/internal/hostimage
            - github.com/bipole/bipole/internal/op
            - github.com/bipole/bipole/internal/param
            - github.com/bipole/bipole/internal/pipeline/band$
            - github.com/bipole/bipole/internal/pipeline/tiler$
            - github.com/bipole/bipole/internal/progress
            - github.com/bipole/bipole/internal/tile
            - github.com/bipole/bipole/internal/vision
            - github.com/bipole/bipole/models
        backends-files-and-pipeline:
          # hot runs the models at build time, to find their formulas.
          files: ["**/{cpu,gpu,raster,scene}/**", "**/internal/{vulkan,pipeline}/**", "!**/hot/*", "!$test"]
          deny:
            - {pkg: github.com/bipole/bipole/models, desc: they know no model}
            - {pkg: github.com/bipole/bipole/internal/vision, desc: they know no model}
            - {pkg: github.com/bipole/bipole/internal/lab, desc: it holds every model}
            - {pkg: github.com/bipole/bipole/internal/stimuli, desc: they make no inputs}
    forbidigo:
      forbid:
        - {pattern: '^(t|b|tb)\.Skip', msg: "skip through package testenv, so that make test-all can forbid it"}
  exclusions:
    presets: [std-error-handling]
    rules:
      - {path: internal/lab/testenv/, linters: [forbidigo]}
formatters:
  enable: [gofmt]
