package directory

import "example.com/ambit/directory/internal/transfer"

// ImportFile is LDIF, a CSV list of users, or a schema file.
type ImportFile = transfer.ImportFile

// ImportRequest asks for an import. Only [Directory.Owner] may give SchemaFiles or a Folder.
type ImportRequest = transfer.ImportRequest

// ImportResult says what an import did, or in a dry run would do.
type ImportResult = transfer.ImportResult

// ImportNote is one way in which what is stored differs from the files.
type ImportNote = transfer.ImportNote

// ExportRequest asks for an export.
type ExportRequest = transfer.ExportRequest
