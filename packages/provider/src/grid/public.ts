// The public names of the data grid.
export {};
