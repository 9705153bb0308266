# In a clone: conda env create -f environment.yml
name: source-workbench
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9.13
  - basemap-data>=2
  - cartopy>=0.23
  - cloudpickle>=3
  - cmcrameri>=1.8
  - filelock>=4.0
  - ipython>=8
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyterlab>=4.2
  - lxml>=4.9.3
  - matplotlib>=3.9
  - numpy>=1.26
  - obspy>=1.5
  - pandas>=2.2
  - pillow>=10
  - platformdirs>=3
  - pooch>=1.8
  - pydantic>=2.7
  - pyproj>=3.6
  - requests>=2.31
  - scipy>=1.16
  - shapely>=2.0.2
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - xarray>=2024.10
  - pip
  - pip:
      - pymseed>=1.0.1
      - --editable .
