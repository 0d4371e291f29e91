# The Python package. setup.py asks for python-libraries, and pip does the rest.

.PHONY: python-libraries check-python
PYTHON ?= /usr/bin/python3

define PYTHON_FLAGS
h5md=$(call found,HDF5)
mpi=$(call found,MPI)
core_cflags=
core_libs=$(H5MD_STATIC) $(CORE) $(HDF5_LIBS) $(CORE_LIBS)
mpi_cflags=$(MPI_CFLAGS)
mpi_libs=$(MPI_STATIC) $(CORE) $(MPI_LIBS) $(CORE_LIBS)
endef

python-libraries: export FLAGS_TEXT = $(PYTHON_FLAGS)
python-libraries: $(CORE) $(H5MD_STATIC) $(MPI_STATIC)
	@printf '%s\n' "$$FLAGS_TEXT" >$(BUILD)/python-flags

check-python: $(BUILD)/csrd
	@PYTHON='$(PYTHON)' bindings/python/with-wheel '$(CURDIR)/bindings/python/check' '$(abspath $(BUILD))'
