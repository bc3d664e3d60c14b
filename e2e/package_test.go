package e2e

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"example.com/ambit/internal/rig"
)

func TestDebianPackage(t *testing.T) {
	t.Parallel()
	rig.Require(t, "dpkg-deb")
	out, root := t.TempDir(), t.TempDir()
	mustRun(t, "env", "DPKG_DEB_COMPRESSOR_TYPE=none", "../packaging/deb", binary, runtime.GOARCH, "v1.2.0-rc.1", out)
	deb := filepath.Join(out, "ambit_1.2.0~rc.1_"+runtime.GOARCH+".deb")
	mustRun(t, "dpkg-deb", "--raw-extract", deb, root)
	for _, script := range []string{"postinst", "prerm", "postrm"} {
		mustRun(t, "sh", "-n", filepath.Join(root, "DEBIAN", script))
	}
	wantIn(t, mustRun(t, "dpkg-deb", "--contents", deb), "root/root", "completions/ambit", "docs/metrics.md", "configs/alerts.yaml")
	wantIn(t, mustRun(t, root+"/usr/bin/ambit", "config", "check", root+"/etc/ambit/ambit.yaml"), "sets data")

	// systemd looks for the unit's commands, which are not installed.
	text, err := os.ReadFile(root + "/lib/systemd/system/ambit.service")
	must(t, err)
	unit := filepath.Join(out, "ambit.service")
	must(t, os.WriteFile(unit, []byte(strings.ReplaceAll(string(text), "=/usr/bin/", "="+root+"/usr/bin/")), 0o600))
	if complaints := mustRun(t, "systemd-analyze", "verify", unit); strings.Contains(complaints, "ambit.service:") {
		t.Error(complaints)
	}
	mustRun(t, "systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
}
