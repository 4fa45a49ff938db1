"""Steel sections: catalogues, and curves fitted to them."""
