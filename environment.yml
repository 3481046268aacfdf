# From a clone: conda env create -f environment.yml && conda activate irp && irp serve
name: irp
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.11
  - charset-normalizer>=3.3
  - contourpy>=1.3
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jupyter_server>=2.14
  - jupyterlab>=4.4
  - matplotlib>=3.10
  - nbconvert>=7.16
  - numpy>=2.0
  - openpyxl>=3.1,<3.2
  - pillow>=10
  - psutil>=5.9
  - python-calamine>=0.4
  - rich>=13.7
  - scipy>=1.15
  - typer>=0.16
  - voila>=0.5.13,<0.6
  - xlrd>=2.0.1
  - pip
  - pip:
      - .
