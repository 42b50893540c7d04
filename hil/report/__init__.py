"""Pages that work offline. `page`, `plots` and `maps` are the kit, and each other page is built from them."""
