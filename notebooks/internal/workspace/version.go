package workspace

import (
	"context"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"

	"golang.org/x/mod/module"
)

// Version describes the library in this program: its version and its commit.
func Version(ctx context.Context) string {
	version, commit := stamped(buildInfo())
	if version == "" {
		version = "(development)"
	}
	if commit != "" {
		return version + ", commit " + commit
	}
	// "go tool" and "go run" record no commit, but build from the checkout as it is.
	if dir := builtFrom(); dir != "" && exists(filepath.Join(dir, ".git")) {
		out, err := exec.CommandContext(ctx, "git", "-C", dir, "describe", "--always", "--abbrev=12", "--exclude=*", "--dirty=+changes").Output()
		if err == nil {
			return version + ", from a checkout now at commit " + strings.TrimSpace(string(out))
		}
	}
	return version + ", commit not recorded"
}

func buildInfo() *debug.BuildInfo {
	if info, ok := debug.ReadBuildInfo(); ok {
		return info
	}
	return new(debug.BuildInfo)
}

// stamped returns what the go command recorded of the library. Either may be "".
func stamped(info *debug.BuildInfo) (version, commit string) {
	for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
		if m.Path == modulePath && m.Replace == nil && strings.HasPrefix(m.Version, "v") {
			version = m.Version
		}
	}
	settings := map[string]string{}
	for _, s := range info.Settings {
		settings[s.Key] = s.Value
	}
	commit = settings["vcs.revision"]
	if commit == "" || info.Main.Path != modulePath {
		commit, _ = module.PseudoVersionRev(version) // A tag does not tell its commit.
		return version, commit
	}
	commit = commit[:min(len(commit), 12)]
	if settings["vcs.modified"] == "true" {
		commit += "+changes"
	}
	return version, commit
}
