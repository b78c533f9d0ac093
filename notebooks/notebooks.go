// Package notebooks holds the course: Jupyter notebooks, for the GoNB kernel,
// that work through Soheili and Stockie's moving mesh method.
//
// "movingmesh lab" opens them in JupyterLab, and "movingmesh run" executes them
// without it. They are embedded here so that the command can hand out a copy
// wherever it is installed.
package notebooks

import "embed"

// Files holds the notebooks, with their stored outputs, and the typed problems in examples.
//
//go:embed [0-9]*.ipynb examples/*.pde examples/*.csv
var Files embed.FS
