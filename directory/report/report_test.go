package report

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/csv"
	"encoding/json"
	"errors"
	"strings"
	"testing"
)

var head = Head{
	Kind: Kind{Name: "sample", Title: "Sample", Columns: []Column{{"text", "Text", false}, {"n", "Number", true}}},
	Base: "ou=<i>,dc=com",
}

func written(t *testing.T, format string, texts ...string) string {
	t.Helper()
	var out strings.Builder
	w, _, err := NewWriter(format, &out)
	err = errors.Join(err, w.Begin(head))
	for _, text := range texts {
		err = errors.Join(err, w.Row([]string{text, "7"}))
	}
	if err := errors.Join(err, w.End()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestCellsNeverBecomeFormulas(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+49 30": "'+49 30", "-2": "'-2", "@SUM(A1)": "'@SUM(A1)", "＝1": "'＝1",
		" \u200b=1": " \u200b'=1", "\t=1": "\t'=1", "a;=1": "a;'=1", "a\n\"=1": "a\n\"'=1",
		"uid=a-b,dc=com": "uid=a-b,dc=com", `say "hi", Zoë`: `say "hi", Zoë`, "": "",
	} {
		rows, err := csv.NewReader(strings.NewReader(written(t, "csv", text))).ReadAll()
		if err != nil || len(rows) != 2 || rows[0][0] != "text" || rows[1][0] != want {
			t.Errorf("%q: got %q, %v; want %q", text, rows, err, want)
		}
	}
}

func TestJSON(t *testing.T) {
	for _, texts := range [][]string{nil, {"=\"a\"\n", "b"}} {
		var got struct {
			Head
			Rows []struct {
				Text string
				N    int
			}
		}
		if err := json.Unmarshal([]byte(written(t, "json", texts...)), &got); err != nil || got.Base != head.Base || len(got.Rows) != len(texts) {
			t.Fatalf("got %+v, %v", got, err)
		}
		for i, row := range got.Rows {
			if row.Text != texts[i] || row.N != 7 {
				t.Errorf("row %d is %+v", i, row)
			}
		}
	}
}

func TestHTMLIsEscapedAndWithinItsPolicy(t *testing.T) {
	got := written(t, "html", "</td><script>x</script>")
	if strings.Contains(got, "<script") || strings.Contains(got, "<i>") || !strings.Contains(got, "&lt;script&gt;x") {
		t.Errorf("not escaped: %s", got)
	}
	_, sheet, _ := strings.Cut(got, "<style>")
	sheet, _, _ = strings.Cut(sheet, "</style>")
	if hash := sha256.Sum256([]byte(sheet)); !strings.Contains(ContentPolicy(), base64.StdEncoding.EncodeToString(hash[:])) {
		t.Errorf("the policy %q does not allow the style sheet %q", ContentPolicy(), sheet)
	}
}

func TestRowsAreWrittenBeforeTheEnd(t *testing.T) {
	for _, format := range []string{"csv", "json", "html"} {
		var out strings.Builder
		w, _, _ := NewWriter(format, &out)
		if err := errors.Join(w.Begin(head), w.Row([]string{strings.Repeat("x", 1<<17), "1"})); err != nil || out.Len() < 1<<16 {
			t.Errorf("%s has written %d bytes, %v", format, out.Len(), err)
		}
	}
}
