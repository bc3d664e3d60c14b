package directory

import (
	"context"
	"io"

	"example.com/ambit/directory/internal/transfer"
)

// ImportFile is LDIF, a list of users as CSV or .xlsx, or a schema file. gzip may have packed it.
type ImportFile = transfer.ImportFile

// ImportRequest asks for an import. Only [Directory.Owner] may give SchemaFiles or a Folder.
type ImportRequest = transfer.ImportRequest

// ImportResult says what an import did, or in a dry run would do.
type ImportResult = transfer.ImportResult

// ImportNote is one way in which what is stored differs from the files.
type ImportNote = transfer.ImportNote

// ImportList says how the columns of a list of users were understood.
type ImportList = transfer.ImportList

// ExportRequest asks for an export.
type ExportRequest = transfer.ExportRequest

// Import loads files: all of them, or nothing. For [Directory.Owner] it keeps
// identifiers, times, hashes and rights as the files give them. For anyone else
// each record is an Add, Modify, Rename or Delete under that caller's rights.
// Other writes wait while it stores. If any record needs approval, all wait for
// it as one request: the error then has its ID, and the result is returned too.
func (d *Directory) Import(ctx context.Context, c *Caller, req ImportRequest) (ImportResult, error) {
	return d.transfer.Import(ctx, c.inner(), req)
}

// Export writes the directory as [Directory.Import] reads it, hashes included,
// so only [Directory.Owner] may ask for it. The same content gives the same
// bytes. It returns the number of entries.
func (d *Directory) Export(ctx context.Context, c *Caller, req ExportRequest, out io.Writer) (entries int, err error) {
	return d.transfer.Export(ctx, c.inner(), req, out)
}

// CheckImport says why a caller may import nothing at all, so that a server need not take its files.
func (d *Directory) CheckImport(ctx context.Context, c *Caller) error {
	return d.transfer.CheckImport(ctx, c.inner())
}
