site_name: Brain Invaders
site_description: A brain-controlled game that needs no calibration
site_dir: build/site
strict: true
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another site
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - tables
  - toc:
      permalink: true
nav:
  - Home: index.md
  - Play:
      - first-game.md
      - app.md
      - games.md
      - headsets.md
      - brain-switch.md
  - Run a demo:
      - demo.md
  - Run a study:
      - studies.md
      - sessions.md
  - Use it in your own work:
      - api.md
      - files.md
  - Reference:
      - reference.md
      - markers.md
      - glossary.md
  - How it works:
      - decoders.md
      - results.md
      - limits.md
      - architecture.md
      - credits.md
