"""Files as people save them, in; element sets, shapes and gravity fields, out."""
