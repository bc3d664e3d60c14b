package ldapserver

import (
	"example.com/ambit/directory"
	"example.com/ambit/internal/ber"
)

const (
	oidDirSync = "1.2.840.113556.1.4.841"

	// A reply is cut after what the client asks for, within these. The least is that of Active Directory.
	minDirSyncBytes = 1 << 20
	maxDirSyncBytes = 16 << 20
)

// dirSyncRequest is Active Directory's DirSync control.
type dirSyncRequest struct {
	maxBytes int
	cookie   string
}

// decodeDirSync ignores the flags: rights always count, parents always come first, and values always come whole.
func decodeDirSync(into *controls, c control) bool {
	outer := ber.NewReader(c.value)
	r := outer.Enter(ber.Sequence)
	r.Int(ber.Integer)
	maxBytes := min(max(r.Int(ber.Integer), minDirSyncBytes), maxDirSyncBytes)
	into.dirSync = &dirSyncRequest{int(maxBytes), r.Read(ber.OctetString)}
	return !r.Failed()
}

func (c *call) dirSync(feed Feed, search *directory.SearchRequest) error {
	asked := c.controls.dirSync
	request := directory.FeedRequest{Search: *search, Cookie: asked.cookie, DirSync: true, PageBytes: asked.maxBytes}
	result, err := feed.Changes(c.ctx, c.caller, request, func(e directory.FeedEvent) error { return c.sendEntry(e.Entry) })
	if err != nil {
		return err
	}
	var more int64
	if result.More {
		more = 1
	}
	fields := ber.AppendInt(ber.AppendInt(nil, ber.Integer, more), ber.Integer, 0)
	fields = ber.Append(fields, ber.OctetString, result.Cookie)
	c.reply.controls = append(c.reply.controls, replyControl{oidDirSync, ber.Append(nil, ber.Sequence, fields)})
	return nil
}
