module github.com/movingmesh/movingmesh

go 1.24.0

require (
	codeberg.org/go-fonts/latin-modern v0.4.0
	git.sr.ht/~sbinet/gg v0.7.0
	github.com/go-rod/rod v0.116.2
	golang.org/x/image v0.30.0
	golang.org/x/mod v0.33.0
	golang.org/x/sys v0.41.0
	golang.org/x/text v0.28.0
	golang.org/x/tools v0.42.0
	gonum.org/v1/gonum v0.17.0
	gonum.org/v1/plot v0.17.0
)

require (
	codeberg.org/go-fonts/liberation v0.5.0 // indirect
	codeberg.org/go-latex/latex v0.2.0 // indirect
	codeberg.org/go-pdf/fpdf v0.11.1 // indirect
	github.com/ajstarks/svgo v0.0.0-20211024235047-1546f124cd8b // indirect
	github.com/golang/freetype v0.0.0-20170609003504-e2365dfdc4a0 // indirect
	github.com/ysmood/fetchup v0.2.3 // indirect
	github.com/ysmood/goob v0.4.0 // indirect
	github.com/ysmood/got v0.40.0 // indirect
	github.com/ysmood/gson v0.7.3 // indirect
	github.com/ysmood/leakless v0.9.0 // indirect
	golang.org/x/sync v0.19.0 // indirect
)

tool github.com/movingmesh/movingmesh/notebooks/cmd/movingmesh
