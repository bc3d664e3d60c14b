package directory

import (
	"context"
	"reflect"
	"testing"

	"example.com/ambit/directory/internal/pipeline"
	"example.com/ambit/directory/internal/session"
	"example.com/ambit/directory/internal/write"
)

func TestForwardedCallsMatchTheTable(t *testing.T) {
	p := newOpened(t)
	calls, replies := p.pipeline.WireTypes()
	for name := range calls {
		for _, types := range [][]reflect.Type{calls[name], replies[name]} {
			var values []any
			for _, part := range types {
				values = append(values, reflect.Zero(part).Interface())
			}
			if _, err := pipeline.EncodeValues(values); err != nil {
				t.Errorf("%s cannot travel: %v", name, err)
			}
		}
	}
	// Each field that holds an operation is set, and each row is held by a field.
	held := map[string]bool{}
	for _, holder := range []any{&p.ops, p.pipeline, p.authn, p.approvals, p.transfer, p.maintenance, p.federation, p.feed, p.reporting} {
		for field, value := range reflect.ValueOf(holder).Elem().Fields() {
			if _, isOperation := field.Type.MethodByName("AskLeader"); isOperation && value.IsNil() {
				t.Errorf("%s is forwarded, but not listed", field.Name)
			} else if isOperation {
				held[value.Elem().FieldByName("Name").String()] = true
			}
		}
	}
	for name := range calls {
		if !held[name] {
			t.Errorf("listed, but never forwarded: %s", name)
		}
	}
}

// WriteWithoutForwarding is what an operation with no row in the table would do.
func (d *Directory) WriteWithoutForwarding(ctx context.Context) error {
	return d.pipeline.Write(ctx, session.Owner(), "add", func(*write.Tx) error { return nil })
}
