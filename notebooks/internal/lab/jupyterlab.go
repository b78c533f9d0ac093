package lab

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

const (
	jupyterLabVersion = "4.7.0"
	pythonMinor       = 11 // the oldest Python 3 that it accepts

	// macOS and long-term Linux releases come with an older Python.
	olderJupyterLabVersion = "4.5.11"
	olderPythonMinor       = 9

	// jupyter-server-proxy lets a page reach its sliders through Jupyter's own port.
	proxyPin      = "jupyter-server-proxy==4.6.0;python_version>='3.10'"
	olderProxyPin = "jupyter-server-proxy==4.5.0;python_version<'3.10'"

	pipPatience = 10 * time.Minute // pip is silent while it unpacks, and times its own downloads.

	withoutJupyter = "`movingmesh run` executes the notebooks with Go alone."
)

// jupyterLab returns the command that starts JupyterLab: the user's if there
// is one that works, and otherwise ours.
func (s *session) jupyterLab(ctx context.Context) ([]string, error) {
	if program, err := exec.LookPath("jupyter-lab"); err == nil {
		version, err := s.output(ctx, program, "--version")
		if err == nil {
			s.printf("Using JupyterLab %s (%s).\n", version, program)
			return []string{program}, nil
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		s.printf("Passing over %s, which does not run: %v\n", program, err)
	}

	venv := filepath.Join(s.cache, "jupyterlab")
	argv, err := s.ownJupyterLab(ctx, venv)
	if err != nil {
		return nil, err
	}
	// The proxy has a stamp of its own, since an earlier release's environment
	// lacks it. It is optional, so a missing network is not waited for.
	err = s.install(ctx, filepath.Join(venv, "server-proxy"), func(held *os.File) error {
		return s.progress("Installing jupyter-server-proxy", func() error {
			return s.pipInstall(ctx, argv[0], held, "--retries=0", "--timeout=5", olderProxyPin, proxyPin)
		})
	})
	if err != nil && ctx.Err() == nil {
		s.printf("Warning: jupyter-server-proxy could not be installed, and the next start will try again: %v\n", err)
	}
	return argv, ctx.Err()
}

// ownJupyterLab returns the command of the JupyterLab in venv, which it installs if need be.
func (s *session) ownJupyterLab(ctx context.Context, venv string) ([]string, error) {
	python := filepath.Join(venv, "bin", "python")
	argv := []string{python, "-m", "jupyterlab"}
	if complete(venv) {
		version, err := s.output(ctx, append(argv, "--version")...)
		if err == nil {
			s.printf("Using JupyterLab %s (%s).\n", version, venv)
			return argv, nil
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		// Typically the Python that it was made from has been upgraded.
		s.printf("The JupyterLab in %s no longer runs: %v\n", venv, err)
		_ = os.Remove(filepath.Join(venv, stamp)) // Another session may have been first.
	}
	return argv, s.install(ctx, venv, func(held *os.File) error {
		base, version, err := s.findPython(ctx)
		if err != nil {
			return err
		}
		return s.progress(fmt.Sprintf("Installing JupyterLab %s in %s", version, venv), func() error {
			st := step{argv: []string{base, "-m", "venv", venv}, dir: s.Root, patience: pipPatience, held: held}
			if err := s.run(ctx, st); err != nil {
				return fmt.Errorf("cannot make a virtual environment for JupyterLab: %w\n"+
					"Install Python's venv module (on Debian and Ubuntu, the package python3-venv) and start again.\n%s",
					err, withoutJupyter)
			}
			if err := s.pipInstall(ctx, python, held, "jupyterlab=="+version); err != nil {
				return fmt.Errorf("cannot install JupyterLab: %w\n"+
					"Check the network and start again, or put a jupyter-lab of your own on PATH.\n%s", err, withoutJupyter)
			}
			return nil
		})
	})
}

func (s *session) pipInstall(ctx context.Context, python string, held *os.File, args ...string) error {
	return s.run(ctx, step{
		argv: append([]string{python, "-m", "pip", "install", "--no-input", "--disable-pip-version-check"}, args...),
		env:  []string{"PIP_USER=0"}, // A user's default of --user fails in a virtual environment.
		dir:  s.Root, patience: pipPatience, held: held,
	})
}

// findPython returns a Python, and the version of JupyterLab to install for it.
func (s *session) findPython(ctx context.Context) (python, version string, err error) {
	problem := "there is no python3 on PATH"
	for _, name := range []string{"python3", "python", "python3.14", "python3.13", "python3.12", "python3.11", "python3.10", "python3.9"} {
		program, err := exec.LookPath(name)
		if err != nil {
			continue
		}
		out, _ := s.output(ctx, program, "--version") // A failure leaves nothing to scan.
		var minor int
		switch _, err := fmt.Sscanf(out, "Python 3.%d", &minor); {
		case err != nil:
			problem = program + " is not a working Python 3"
		case minor >= pythonMinor:
			return program, jupyterLabVersion, nil
		case minor >= olderPythonMinor:
			python = program
		default:
			problem = program + " is " + out
		}
	}
	if python != "" {
		return python, olderJupyterLabVersion, nil
	}
	return "", "", fmt.Errorf("JupyterLab is not installed, and installing it needs Python 3.%d or later, but %s.\n"+
		"Install Python (https://www.python.org/downloads/) and start again.\n%s", olderPythonMinor, problem, withoutJupyter)
}
