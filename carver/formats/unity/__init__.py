"""Unity: web data, bundles and serialized files, which nest in that order."""
