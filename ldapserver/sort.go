package ldapserver

import (
	"math"

	"example.com/ambit/directory"
	"example.com/ambit/internal/ber"
)

const (
	oidSort         = "1.2.840.113556.1.4.473"
	oidSortResult   = "1.2.840.113556.1.4.474"
	oidWindow       = "2.16.840.1.113730.3.4.9"
	oidWindowResult = "2.16.840.1.113730.3.4.10"

	// Codes that occur only inside the result of a virtual list view.
	sortControlMissing resultCode = 60
	offsetRangeError   resultCode = 61

	// The directory refuses far fewer, so to drop the keys past these changes no answer.
	maxDecodedSortKeys = 64
)

// sortRequest is the server-side sort control of RFC 2891.
type sortRequest struct {
	keys     []directory.SortKey
	critical bool
	encoding string
	result   resultCode // why the search is not sorted, if it is not
}

// decodeSortOrIgnore gives entries unsorted to a client that encodes the control wrongly and can do without it.
func decodeSortOrIgnore(into *controls, c control) bool {
	if decodeSort(into, c) {
		return true
	}
	into.sort = nil
	return !c.critical
}

func decodeSort(into *controls, c control) bool {
	outer := ber.NewReader(c.value)
	list := outer.Enter(ber.Sequence)
	into.sort = &sortRequest{critical: c.critical, encoding: c.value}
	for list.More() && len(into.sort.keys) < maxDecodedSortKeys {
		r := list.Enter(ber.Sequence)
		key := directory.SortKey{Attribute: r.Read(ber.OctetString)}
		key.Rule, _ = r.Optional(ber.Context)
		key.Reverse = r.Peek() == ber.Context|1 && r.Bool(ber.Context|1)
		if r.Failed() || r.More() {
			return false
		}
		into.sort.keys = append(into.sort.keys, key)
	}
	return len(into.sort.keys) > 0
}

// decodeWindow ignores the context ID: the server keeps nothing between windows.
func decodeWindow(into *controls, c control) bool {
	outer := ber.NewReader(c.value)
	r := outer.Enter(ber.Sequence)
	w := &directory.Window{Before: readCount(&r), After: readCount(&r)}
	w.From, w.ByValue = r.Optional(ber.Context | 1)
	if !w.ByValue {
		position := r.Enter(ber.Context | ber.Constructed)
		w.Offset, w.Count = readCount(&position), readCount(&position)
		r.Leave(position)
	}
	into.window = w
	return !r.Failed()
}

func readCount(r *reader) int {
	n := r.Int(ber.Integer)
	if n < 0 {
		r.Fail()
	}
	return int(min(n, math.MaxInt32))
}

// find runs a search, or one page of it, sorted if the client asks for that.
func (c *call) find(request *directory.SearchRequest) (next *directory.Cursor, err error) {
	sort := c.controls.sort
	if sort != nil && sort.result == success {
		request.Sort = sort.keys
	}
	next, err = c.server.dir.Search(c.ctx, c.caller, *request, c.emit)
	if sort == nil {
		return next, err
	}
	// The directory finds this out before it has passed on any entry.
	if reasonOf(err) == directory.Unsortable {
		sort.result = faultCodes[directory.FaultOf(err)]
		if !sort.critical && request.Window == nil {
			request.Sort = nil
			return c.find(request)
		}
		c.reply.controls = append(c.reply.controls, sortReply(sort.result))
		return nil, refuse(unavailableCriticalExtension, "%v", err)
	}
	if err == nil || directory.FaultOf(err) == directory.SizeLimitExceeded {
		c.reply.controls = append(c.reply.controls, sortReply(sort.result))
	}
	return next, err
}

// searchWindow serves a virtual list view. The reply carries the control whatever its result.
func (c *call) searchWindow(request *directory.SearchRequest) (err error) {
	var result resultCode
	switch sort := c.controls.sort; {
	case sort == nil:
		result, err = sortControlMissing, refuse(virtualListViewError, "a virtual list view needs the sort control")
	case c.controls.page.present:
		result, err = unwillingToPerform, refuse(unwillingToPerform, "a virtual list view cannot be paged")
	default:
		request.Window = c.controls.window
		_, err = c.find(request)
		if sort.result != success {
			result = sort.result
		} else if err != nil {
			result = windowResult(directory.FaultOf(err))
		}
	}
	c.reply.controls = append(c.reply.controls, windowReply(c.controls.window, result))
	return err
}

func windowResult(fault directory.Fault) resultCode {
	switch fault {
	case directory.VLVRangeError:
		return offsetRangeError
	case directory.SizeLimitExceeded: // the window was found, and then cut short
		return success
	case directory.TimeLimitExceeded, directory.InappropriateMatching, directory.Denied, directory.NotBound:
		return faultCodes[fault]
	default:
		return other
	}
}

func sortReply(result resultCode) replyControl {
	return replyControl{oidSortResult, ber.Append(nil, ber.Sequence, ber.AppendInt(nil, ber.Enumerated, int64(result)))}
}

func windowReply(w *directory.Window, result resultCode) replyControl {
	fields := ber.AppendInt(nil, ber.Integer, int64(w.Position))
	fields = ber.AppendInt(fields, ber.Integer, int64(w.Total))
	fields = ber.AppendInt(fields, ber.Enumerated, int64(result))
	return replyControl{oidWindowResult, ber.Append(nil, ber.Sequence, fields)}
}
