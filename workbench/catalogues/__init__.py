"""Global CMT, seismicity, slab strain and maps of phase velocity."""
