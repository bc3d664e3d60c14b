package credential

import (
	"errors"
	"strings"
	"testing"
)

const importedPassword = "pässword 1"

// importedHashes were made by slappasswd, libxcrypt and Python's hashlib.
var importedHashes = []string{
	"{SHA}wBFJYYjnh5eS5Eft5JORpd7Gkko=",
	"{SSHA}FnYQU4GiCTWt8OOkYpbyLA+zHcZfaiU+",
	"{MD5}7goPoJ33weEME8J5Khxfug==",
	"{SMD5}JatvGWHslw0GZLro7Irsc2/oKy4=",
	"{SHA256}f7RERuWhObO3oHciFhtpNCnGhD0FNBL7CyE3AkK4vbA=",
	"{SSHA256}BqZt+N60uJADEgy60WLl7XpxRxVnvaKetUI6FoU2Ef1Ks/Meve0xGA==",
	"{SSHA384}LUaVrysiNcGZevlDGcW6whA6axkFipkmzdh7XlmDWHNHp3ly069LBIBic0QrS7/0qti1nRqjkLs=",
	"{SSHA512}y2xdnUJQBqR7nqgdKkdKvpBk62pe0DDRDy1umFgQdgyr6EpRlIe/semm9IDg53dzlNkeM3ZBqhMe2R/KcbRWYUV9kT9qsQIT",
	"{ARGON2}$argon2i$v=19$m=4096,t=3,p=1$AtpIuBkemE446JHVpr9ZYw$ZnUt1JeKcnV7sofLmIzLPbbmGH+ospo1CHSeqs8rFbg",
	"{CRYPT}$1$saltsalt$2f.bWx.H.UmlFhfc8jBL/.",
	"{CRYPT}$5$saltsalt$GVAGSUsFUrum9.R3Pfglrqcc1ZXCFRxI4cK2nn./iS2",
	"{CRYPT}$6$rounds=1000$saltsalt$LpbUuSkOxu/vg/HbLhWYyO9j1M1J/MWO4e8GVf138hLitJ0fXkiGRg2bjfTk2oHKX1aa.Vv3OoL3QdQPe3rrz/",
	"{CRYPT}$6$0123456789abcdef$dVLbhzMXVyuly.voyYINt.Z4UK.kbrnBeIlmg6HEeVyAzefZZpgUNWrqmsxFwFI9oZpeoBdypi/H6KI/6SrsS0",
	"{CRYPT}$2a$04$abcdefghijklmnopqrstuu6M4AonsBSlaSmLjwpr7Te.9CyLp4qpK",
	"{CRYPT}$2b$04$abcdefghijklmnopqrstuu6M4AonsBSlaSmLjwpr7Te.9CyLp4qpK",
	"{CRYPT}$2y$04$abcdefghijklmnopqrstuu6M4AonsBSlaSmLjwpr7Te.9CyLp4qpK",
	"{CRYPT}$y$j75$saltsaltsaltsalt$B7n4KSsb2d75WdKd4JPZ.i9cdr2M5p97ZVDB2z0/j91",
	"{PBKDF2}100$8PHy8/T19vf4.fr7/P3./w$TJie05HtjcpeIKmyKoO4JjLxEZc",
	"{PBKDF2-SHA1}100$8PHy8/T19vf4.fr7/P3./w$TJie05HtjcpeIKmyKoO4JjLxEZc",
	"{PBKDF2-SHA256}100$8PHy8/T19vf4.fr7/P3./w$IdU93Bp7w06AKzMZ26/1svo3WjR8TF/DiLYEtLRk8BE",
	"{PBKDF2-SHA512}100$8PHy8/T19vf4+fr7/P3+/w==$oqskJTozwcZAaXaPObEbPWPbl5LLBuXwADv8KGPsT17ZpIN20wc33o2v41hZiUh5JF0kVmk1TxzaWvm6BEkmWw==",
	"{PBKDF2_SHA256}AAAAZPDx8vP09fb3+Pn6+/z9/v/w8fLz9PX29/j5+vv8/f7/8PHy8/T19vf4+fr7/P3+//Dx8vP09fb3+Pn6+/z9/v9eNgdK/ayH+xZAPDbIgKE89VImo9v4GMtndv+3pLN70P7CAdxQiAwKOOjnUiiV4cCWo7Ntawt6mpKX32VdXZaYRGHyHUprSZliXy4WDML0QB5keOFgtc1fpUSUG/ICR9cP1mxwjN9R2rIJtlvhzs2me3vMbVYm+bGcym8gEP8W4HX6cqA59vg9GSxiX0VF70oFCiULDTuwsEabn7Iw4b+VyvbbkY1E48coBqlSGt7AVDWf0DngzHQ+3yVmoxNILk+C3CxqmvWLNHmD11Z1wormGgnBFGxn+CSU7phMol5La5LfYZ69JTFyXITXI0891lU2eVV6LOyMS0sT/c7TFa+e",
}

func TestImportedHashes(t *testing.T) {
	h := NewHasher(Cost{}, 1, 0)
	for _, hash := range importedHashes {
		scheme, data, _ := strings.Cut(hash, "}")
		right, err := h.Verify(t.Context(), strings.ToLower(scheme)+"}"+data, importedPassword)
		wrong, wrongErr := h.Verify(t.Context(), hash, importedPassword+"x")
		if err := errors.Join(err, wrongErr, CheckHash(hash)); err != nil || !right || wrong || !h.Outdated(hash) {
			t.Errorf("%s: right %t, wrong %t, outdated %t, %v", hash, right, wrong, h.Outdated(hash), err)
		}
	}
}

func TestImportedHashesWaitForASlot(t *testing.T) {
	h := NewHasher(Cost{}, 1, 0)
	if err := h.acquire(t.Context()); err != nil {
		t.Fatal(err)
	}
	if _, err := h.Verify(t.Context(), importedHashes[0], importedPassword); !errors.Is(err, ErrBusy) {
		t.Errorf("got %v, want ErrBusy", err)
	}
}

func TestUnusableHashes(t *testing.T) {
	sum := func(n int) string { return strings.Repeat("A", n) }
	for hash, want := range map[string]string{
		"secret": "malformed", "{secret}x": "not known", "{SASL}ann@EXAMPLE": "{SASL} is not supported",
		"{SSHA}": "malformed", "{SSHA}" + sum(27) + "=": "malformed", "{SHA}" + sum(32): "malformed",
		"{CRYPT}": "locked", "{CRYPT}!$6$a$" + sum(86): "locked", "{CRYPT}$6$a$": "malformed",
		"{CRYPT}$6$rounds=999999999$a$" + sum(86): "out of bounds",
		"{CRYPT}$2b$31$" + sum(53):                "out of bounds",
		"{CRYPT}$y$jFT$salt$" + sum(43):           "out of bounds",
		"{PBKDF2}0$AAAA$" + sum(27):               "out of bounds",
		"{PBKDF2}99999999$AAAA$" + sum(27):        "out of bounds",
		"{PBKDF2}1$AAAA$":                         "malformed",
	} {
		if err := CheckHash(hash); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(strings.ToLower(err.Error()), "secret") {
			t.Errorf("%s: got %v, want %s", hash, err, want)
		}
	}
}
