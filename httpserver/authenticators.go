package httpserver

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"image"
	"image/color"
	"image/png"
	"net/http"
	"strconv"
	"strings"

	"github.com/boombuler/barcode/qr"

	"example.com/ambit/directory/tokenfile"
	"example.com/ambit/internal/api"
)

const maxFreeTokens = 1000

func (c *call) importTokens() error {
	release, err := c.receiveUpload()
	if err != nil {
		return err
	}
	defer release()
	var req api.TokenFile
	if err := decode(c.body, &req); err != nil {
		return err
	}
	if req.Into == "" {
		return missing("into")
	}
	file := tokenfile.File{Name: cmp.Or(req.Name[:min(len(req.Name), 255)], "upload"), Passphrase: req.Passphrase, Type: req.Type, Digits: req.Digits}
	if file.Data, err = base64.StdEncoding.DecodeString(req.Content); err != nil {
		return refuse(badRequest, "the content is not base64")
	}
	digits := strings.TrimPrefix(strings.Join(strings.Fields(req.Key), ""), "0x")
	if file.Key, err = hex.DecodeString(digits); err != nil {
		return refuse(badRequest, "the pre-shared key must be an even number of hex digits")
	}
	count, err := c.server.dir.ImportTokenFile(c.ctx, c.caller, req.Into, file)
	if err != nil {
		return err
	}
	// The leader of a cluster answers with the count alone, and only now is the caller known to deserve the work.
	delivery, err := file.Read()
	return c.answer(api.TokensImported{Imported: count, Notes: delivery.Notes}, err)
}

func (c *call) freeTokens() error {
	query, err := c.query("account", "prefix", "limit")
	if err != nil {
		return err
	}
	if query.Get("account") == "" {
		return missing("account")
	}
	limit, err := strconv.Atoi(cmp.Or(query.Get("limit"), "20"))
	if err != nil || limit < 1 || limit > maxFreeTokens {
		return refuse(badRequest, "limit must be a number from 1 to %d", maxFreeTokens)
	}
	dns, err := c.server.dir.FreeAuthenticators(c.ctx, c.caller, query.Get("account"), query.Get("prefix"), limit)
	return c.answer(api.FreeTokens{Names: list(dns)}, err)
}

func (c *call) resynchronise(req api.Resynchronise) error {
	if req.DN == "" {
		return missing("dn")
	}
	return c.done(c.server.dir.Resynchronise(c.ctx, c.caller, req.DN, req.First, req.Second))
}

func (c *call) beginEnrolment(req api.Enrol) error {
	if req.Account == "" {
		return missing("account")
	}
	e, err := c.server.dir.BeginEnrolment(c.ctx, c.caller, req.Account)
	if err != nil {
		return err
	}
	picture, err := qrCode(e.URI)
	return c.answer(api.Enrolment{URI: e.URI, QRCode: picture, Ticket: e.Ticket}, err)
}

func (c *call) confirmEnrolment(req api.ConfirmEnrolment) error {
	dn, err := c.server.dir.ConfirmEnrolment(c.ctx, c.caller, req.Ticket, req.Code)
	if err != nil {
		return err
	}
	return c.reply(http.StatusCreated, api.Named{DN: dn})
}

// qrCode returns a data URL. The picture has the white margin that a scanner needs on a dark page.
func qrCode(text string) (string, error) {
	const margin, scale = 4, 4
	code, err := qr.Encode(text, qr.M, qr.Unicode)
	if err != nil {
		return "", refuse(unwilling, "the account's name is too long for a QR code")
	}
	side := (code.Bounds().Dx() + 2*margin) * scale
	picture := image.NewPaletted(image.Rect(0, 0, side, side), color.Palette{color.White, color.Black})
	for i := range side * side {
		x, y := i%side, i/side
		if module := image.Pt(x/scale-margin, y/scale-margin); module.In(code.Bounds()) {
			picture.Set(x, y, code.At(module.X, module.Y))
		}
	}
	var file bytes.Buffer
	err = png.Encode(&file, picture)
	return "data:image/png;base64," + base64.StdEncoding.EncodeToString(file.Bytes()), err
}
