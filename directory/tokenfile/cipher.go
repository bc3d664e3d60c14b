package tokenfile

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

// decrypter is AES in one mode, under one key. Its decrypt gives nil for data that does not fit.
type decrypter struct {
	decrypt      func(data []byte) []byte
	hasIntegrity bool
}

var cipherName = regexp.MustCompile(`^(?:kw-aes-?(128|192|256)(?:-pad)?|aes(128|192|256)-(cbc|gcm))$`)

func (e encrypted) parse(key []byte) (c decrypter, data []byte, err error) {
	name := cipherName.FindStringSubmatch(fragment(e.Method.Algorithm))
	if name == nil {
		return c, nil, fmt.Errorf("the cipher %.80q is not AES in CBC, GCM or key wrap mode", e.Method.Algorithm)
	}
	block, err := aes.NewCipher(key)
	if bits := name[1] + name[2]; err != nil || bits != strconv.Itoa(8*len(key)) {
		return c, nil, fmt.Errorf("the file needs a key of %s bits, and the one given has %d", bits, 8*len(key))
	}
	mode := map[string]func(cipher.Block, []byte) []byte{"cbc": decryptCBC, "gcm": decryptGCM, "": unwrap}[name[3]]
	data, err = decodeBase64("encrypted value", e.Value)
	return decrypter{func(data []byte) []byte { return mode(block, data) }, name[3] != "cbc"}, data, err
}

// decryptCBC looks only at the last byte of the padding, as XML Encryption says.
func decryptCBC(block cipher.Block, data []byte) []byte {
	if len(data) < 2*aes.BlockSize || len(data)%aes.BlockSize != 0 {
		return nil
	}
	plain := make([]byte, len(data)-aes.BlockSize)
	cipher.NewCBCDecrypter(block, data[:aes.BlockSize]).CryptBlocks(plain, data[aes.BlockSize:])
	if padding := int(plain[len(plain)-1]); padding >= 1 && padding <= aes.BlockSize {
		return plain[:len(plain)-padding]
	}
	return nil
}

func decryptGCM(block cipher.Block, data []byte) []byte {
	gcm, err := cipher.NewGCMWithRandomNonce(block)
	if err != nil {
		return nil
	}
	plain, _ := gcm.Open(nil, nil, data, nil) // nil on failure
	return plain
}

// unwrap undoes RFC 3394, and RFC 5649, which files use under either name for keys such as those of 20 bytes.
func unwrap(block cipher.Block, data []byte) []byte {
	const half = aes.BlockSize / 2
	if len(data) < aes.BlockSize || len(data)%half != 0 {
		return nil
	}
	work, plain := slices.Clone(data[:aes.BlockSize]), slices.Clone(data[half:])
	if n := len(plain) / half; n == 1 {
		block.Decrypt(work, work)
		copy(plain, work[half:])
	} else {
		for t := 6 * n; t > 0; t-- {
			part := plain[(t-1)%n*half:][:half]
			binary.BigEndian.PutUint64(work, binary.BigEndian.Uint64(work)^uint64(t))
			copy(work[half:], part)
			block.Decrypt(work, work)
			copy(part, work[half:])
		}
	}
	check := binary.BigEndian.Uint64(work)
	if check == 0xA6A6A6A6A6A6A6A6 {
		return plain
	}
	padding := int64(len(plain)) - int64(uint32(check))
	if check>>32 != 0xA65959A6 || padding < 0 || padding >= half || len(bytes.Trim(plain[uint32(check):], "\x00")) > 0 {
		return nil
	}
	return plain[:uint32(check)]
}
