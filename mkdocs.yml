site_name: evacplan
# Links then lead to files, so that the site can be read without a server.
use_directory_urls: false
strict: true

theme:
  name: readthedocs
  highlightjs: false  # It would be loaded from a CDN.
  navigation_depth: 2
extra_css: [manual.css]

markdown_extensions:
  - pymdownx.superfences  # Code blocks inside numbered steps.
  - pymdownx.highlight: {use_pygments: false}

# Under `strict`, each warning fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Overview: index.md
  - Tutorial:
      - tutorial/browser.md
      - tutorial/demo.md
      - tutorial/your-town.md
  - How-to guides:
      - All guides: how-to/index.md
      - how-to/install.md
      - how-to/own-zones-and-shelters.md
      - how-to/correct-the-map.md
      - how-to/briefing.md
      - how-to/estimates.md
      - how-to/replan.md
      - how-to/flood.md
      - how-to/special-needs.md
      - how-to/everyone.md
      - how-to/buses.md
      - how-to/on-foot.md
      - how-to/simple-orders.md
      - how-to/phases.md
      - how-to/reverse-lanes.md
      - how-to/size-shelters.md
      - how-to/compare-methods.md
      - how-to/stress-test.md
      - how-to/study.md
      - how-to/cluster.md
      - how-to/resume.md
  - Reference:
      - All reference pages: reference/index.md
      - reference/commands.md
      - reference/browser.md
      - reference/python.md
      - reference/limits.md
      - reference/scenario.md
      - reference/people.md
      - reference/closures-and-hazards.md
      - reference/traffic-and-drivers.md
      - reference/control.md
      - reference/households.md
      - reference/walking.md
      - reference/buses-and-risk.md
      - reference/method-options.md
      - reference/maps.md
      - reference/roads.md
      - reference/input-files.md
      - reference/run-folder.md
      - reference/metrics.md
      - reference/method-outputs.md
      - reference/studies.md
      - reference/clusters.md
      - reference/checkpoints.md
  - Methods:
      - methods/index.md
      - methods/limitations.md
      - methods/zonal.md
      - methods/everyone.md
      - methods/egress.md
      - methods/joint.md
      - methods/unmanaged.md
      - methods/nearest.md
      - methods/fixed-and-dynamic.md
      - methods/vulnerable.md
      - methods/nash-and-system-optimum.md
      - methods/shelter-sizing.md
      - methods/contraflow.md
      - methods/cell-transmission-model.md
      - methods/multimodal.md
      - methods/simple-orders.md
      - methods/replanning.md
      - methods/replay.md
      - methods/driver-profiles.md
      - methods/queue-model.md
      - methods/closures.md
      - methods/ranking-plans.md
      - methods/lower-bound.md
      - methods/exits-and-shelters.md
  - Measurements:
      - validation.md
      - benchmarks.md
  - Development:
      - development/architecture.md
      - development/adding-a-method.md
      - development/testing.md
      - development/benchmarks.md
      - development/lowest-versions.md
      - development/manual.md
  - Glossary:
      - glossary.md
