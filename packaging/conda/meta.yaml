# For Bioconda, put a release's version, url and sha256 in place of the two lines that read this checkout.
{% set version = load_file_regex(load_file="../../CMakeLists.txt", regex_pattern="spriss VERSION ([0-9.]+)", from_recipe_dir=True)[1] %}

package:
  name: spriss
  version: {{ version }}

source:
  git_url: ../..

build:
  number: 0
  skip: true  # [not linux or py < 310]
  run_exports:
    - {{ pin_subpackage("spriss", max_pin="x.x") }}
  script: {{ PYTHON }} -m pip install . --no-deps --no-build-isolation -vv -Ccmake.define.SPRISS_CUDA=OFF -Ccmake.define.SPRISS_LIBRARIES=ON

requirements:
  build:
    - {{ compiler("cxx") }}
    - {{ stdlib("c") }}
    - cmake >=3.26
    - ninja
    - pkg-config
  host:
    - python
    - pip
    - nanobind >=3.1,<4
    - scikit-build-core >=1.0
    - typing_extensions
    - cli11
    - eigen
    - fmt
    - libboost-headers
    - libhwy
    - libiconv
    - nlohmann_json
    - random123
    - tbb-devel
    - zlib
    - bzip2
    - htslib
    - isa-l
    - libdeflate
    - liblzma-devel
    - zstd
  run:
    - python
    - numpy >=1.22

test:
  source_files:
    - examples/gut_1.fq.gz
  imports:
    - spriss
  commands:
    - spriss doctor
    - spriss count examples/gut_1.fq.gz --min-count 200 -o frequent.kff
    - python -c "import spriss; assert len(spriss.read_result('frequent.kff')) > 0"

about:
  # The method's paper, until the project has a page of its own.
  home: https://doi.org/10.1093/bioinformatics/btac180
  license: MIT
  license_family: MIT
  license_file: LICENSE
  summary: Frequent k-mers of sequencing reads, from a sample of the reads
