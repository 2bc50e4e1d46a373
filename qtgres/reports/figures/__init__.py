"""The figures. Each draws on axes that it is given; `qtgres.plots` is their public face."""
