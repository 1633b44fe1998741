"""The pages, one file each. They read the request, call a use case and fill a template."""
