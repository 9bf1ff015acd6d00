"""A System and a Request, turned into a self-contained FORM program."""
