package lab

const (
	kernelName = "gonb"
	ourModule  = "github.com/movingmesh/movingmesh"
)

// registerKernel registers program for this session alone, as `gonb -install`
// would for good. A kernel that the user registers later thus takes its place.
func (s *session) registerKernel(program string) error {
	return writeJSON(s.path("data", "kernels", kernelName, "kernel.json"), object{
		"argv":           []string{program, "--kernel", "{connection_file}"},
		"display_name":   "Go (gonb)",
		"language":       "go",
		"interrupt_mode": "message",
	})
}
