format: jb-book
root: chapters/intro
parts:
  - caption: Five papers
    numbered: 1
    chapters:
      - file: chapters/01_saline_water_quenot
      - file: chapters/02_saltworks_vancina
      - file: chapters/03_bitterns_lychnos
      - file: chapters/04_least_work_mistry
      - file: chapters/05_nitrates_alvarez
  - caption: Beyond the papers
    numbered: 1
    chapters:
      - file: chapters/beyond/evaporating_the_sea
      - file: chapters/beyond/what_scales_first
      - file: chapters/beyond/your_own_brine
  - caption: Reference
    chapters:
      - file: chapters/reference/scorecard
      - file: chapters/reference/errata
      - file: chapters/reference/accuracy
      - file: chapters/reference/symbols
      - file: chapters/reference/data_sources
      - file: chapters/reference/command_line
      - file: chapters/reference/lab_sheets
      - file: chapters/reference/api
      - file: chapters/reference/speed
      - file: chapters/reference/adapting
      - file: chapters/reference/maintaining
      - file: chapters/reference/bibliography
