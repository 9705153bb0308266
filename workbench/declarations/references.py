"""The papers that the methods follow."""

ANTOLIK_1999 = (
    "Antolik, M., D. Dreger and B. Romanowicz (1999), Rupture processes of large "
    "deep-focus earthquakes from inversion of moment rate functions, J. Geophys. Res."
)
KRAEVA_2004 = (
    "Kraeva, N. (2004), Tikhonov's regularization for deconvolution in the empirical "
    "Green function method and vertical directivity effect, Tectonophysics."
)
KUGE_KAWAKATSU_1992 = (
    "Kuge, K. and H. Kawakatsu (1992), Deep and intermediate-depth non-double couple "
    "earthquakes: interpretation of moment tensor inversions using various passbands "
    "of very broadband seismic data, Geophys. J. Int."
)
MCGUIRE_1997 = (
    "McGuire, J. J., D. A. Wiens, P. J. Shore and M. G. Bevis (1997), The March 9, "
    "1994 (Mw 7.6), deep Tonga earthquake: Rupture outside the seismically active "
    "slab, J. Geophys. Res."
)
ZHANG_KANAMORI_1988 = (
    "Zhang, J. and H. Kanamori (1988), Depths of large earthquakes determined from "
    "long-period Rayleigh waves, J. Geophys. Res."
)
