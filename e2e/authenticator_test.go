package e2e

import (
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"example.com/ambit/internal/rig"
)

func TestCodesOfOathtoolWorkOnceAcrossACrash(t *testing.T) {
	t.Parallel()
	rig.Require(t, "oathtool")
	const key = "00112233445566778899aabbccddeeff01234567"
	withCode := func(args ...string) string {
		code, err := exec.CommandContext(t.Context(), "oathtool", append(args, key)...).Output()
		must(t, err)
		return userPassword + strings.TrimSpace(string(code))
	}
	s := serve(t, "lockout: {threshold: 100}")
	admin := s.populate()
	file := writeFile(t, "serial,key,type,digits,counter,step,algorithm\nH,"+key+",hotp,6,70\nT,"+key+",totp,8,,120,sha256\n")
	if out, err := rig.AmbitCommand(t.Context(), binary, "authenticator", "import", "--server", "http://"+s.HTTP,
		"--as", "admin", "--password-file", writeFile(t, adminPassword), "--into", sales, file).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	must(t, replace(admin, "ambitSerial=H,"+sales, "ambitAssignedTo", omar))
	must(t, replace(admin, "ambitSerial=T,"+sales, "ambitAssignedTo", mei))
	wantCode(t, s.dial().Bind(omar, userPassword), ldap.LDAPResultInvalidCredentials)

	for account, password := range map[string]string{omar: withCode("-c", "70"), mei: withCode("--totp=sha256", "-d", "8", "-s", "120")} {
		var binds sync.WaitGroup
		var successes atomic.Int32
		for range 8 {
			conn := s.dial()
			binds.Go(func() {
				if conn.Bind(account, password) == nil {
					successes.Add(1)
				}
			})
		}
		binds.Wait()
		if successes.Load() != 1 {
			t.Errorf("%s bound %d times with one code", account, successes.Load())
		}
		s.Kill()
		s.start()
		wantCode(t, s.dial().Bind(account, password), ldap.LDAPResultInvalidCredentials)
	}
	s.bind(omar, withCode("-c", "71"))
}
