# From a clone: conda env create -f environment.yml && conda activate irp && irp serve
name: irp
channels:
  - conda-forge
  - nodefaults
dependencies:  # pyproject.toml gives the reason for each upper bound
  - python>=3.11
  - anywidget>=0.11,<0.12
  - charset-normalizer>=3.5
  - contourpy>=1.3
  - ipykernel>=6.29,<8
  - ipython>=8.20
  - ipywidgets>=8.1,<8.2
  - jinja2>=3.1.4,<4
  - jupyter_client>=8.6,<9
  - jupyter_core>=5.7
  - jupyter_server>=2.14,<3
  - jupyterlab>=4.4,<5
  - jupyterlab_server>=2.27.1,<3
  - markupsafe>=2.1.3
  - matplotlib>=3.10
  - nbclient>=0.10,<0.12
  - nbconvert>=7.16.5,<8
  - nbformat>=5.10.4
  - numpy>=2.0
  - pillow>=10
  - psutil>=5.9
  - python-calamine>=0.4
  - pyzmq>=26
  - rich>=13.7
  - scipy>=1.15
  - tornado>=6.4.1,<7
  - traitlets>=5.14
  - typer>=0.16
  - xlrd>=2.0.1,<2.1
  - xlsxwriter>=3.2
  - pip
  - pip:
      - voila>=0.5.13,<0.6  # conda-forge has no release this new
      - .
