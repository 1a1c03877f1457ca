using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace TopologyDsl.Cli;

/// <summary>The rows of a Shapefile's .dbf. A value is decoded only when it is asked for.</summary>
internal sealed class DbfTable
{
    public const int DescriptorLength = 32;

    private readonly Stream _stream;
    private readonly Encoding _encoding;
    private readonly List<(char Type, int Start, int Length)> _fields = [];
    private readonly byte[] _row;

    /// <param name="stream">The file.</param>
    /// <param name="stated">From the .cpg or the user.</param>
    /// <param name="otherwise">If the file does not say either.</param>
    /// <exception cref="InvalidDataException">Its header does not fit it.</exception>
    public DbfTable(Stream stream, Encoding? stated, Encoding otherwise)
    {
        _stream = stream;
        byte[] header = new byte[ushort.MaxValue];
        int read = stream.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        int headerLength = BinaryPrimitives.ReadUInt16LittleEndian(header.AsSpan(8));
        Count = BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(4));
        _row = new byte[BinaryPrimitives.ReadUInt16LittleEndian(header.AsSpan(10))];
        if (read < DescriptorLength || headerLength + Count * _row.Length > stream.Length)
            throw new InvalidDataException("the .dbf file is cut short.");
        if (_row.Length == 0 || headerLength < DescriptorLength)
            throw new InvalidDataException("the header of the .dbf file is damaged.");

        stream.Position = headerLength;
        _encoding = stated ?? (DbfLanguages.EncodingOf(header[29]) is { } marked && !IsPlainlyUtf8() ? marked : otherwise);
        ReadFields(header.AsSpan(0, headerLength));
    }

    public long Count { get; }

    public List<string> Names { get; } = [];

    public bool IsDeleted => _row[0] == '*';

    public object? this[int column]
    {
        get
        {
            var (type, start, length) = _fields[column];
            var bytes = _row.AsSpan(start, length);
            if (type == 'I' && length == sizeof(int))
                return BinaryPrimitives.ReadInt32LittleEndian(bytes);
            if (type == 'B' && length == sizeof(double))
                return BinaryPrimitives.ReadDoubleLittleEndian(bytes);

            var text = (bytes.IndexOf((byte)0) is >= 0 and var end ? bytes[..end] : bytes).Trim((byte)' ');
            return type switch
            {
                _ when text.IsEmpty => null,
                'N' or 'F' => NumberIn(text),
                'L' => (char)text[0] switch
                {
                    'T' or 't' or 'Y' or 'y' => true,
                    'F' or 'f' or 'N' or 'n' => false,
                    _ => null,
                },
                'D' => DateIn(Encoding.ASCII.GetString(text)),
                'M' => null,
                _ => _encoding.GetString(text),
            };
        }
    }

    public void ReadRow() => _stream.ReadExactly(_row);

    /// <summary>Stars stand for no value. What is no number stays text, for the reader of the field to refuse.</summary>
    private static object? NumberIn(ReadOnlySpan<byte> text)
    {
        if (text[0] == '*')
            return null;
        if (long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long whole))
            return whole;

        bool isLongInteger = !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');
        return !isLongInteger && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : Encoding.Latin1.GetString(text);
    }

    private static object? DateIn(string text)
    {
        if (DateTime.TryParseExact(text, "yyyyMMdd", CultureInfo.InvariantCulture, DateTimeStyles.None, out var date))
            return date;
        return text.Trim('0').Length == 0 ? null : text;
    }

    /// <summary>Many writers of UTF-8 leave some other language's mark in the header.</summary>
    private bool IsPlainlyUtf8()
    {
        byte[] sample = new byte[Math.Min(Count, (1 << 20) / _row.Length) * _row.Length];
        _stream.ReadExactly(sample);
        _stream.Position -= sample.Length;
        return !Ascii.IsValid(sample) && Utf8.IsValid(sample);
    }

    private void ReadFields(ReadOnlySpan<byte> header)
    {
        int start = 1;
        for (
            var rest = header[DescriptorLength..];
            rest.Length >= DescriptorLength && rest[0] is not ((byte)'\r' or 0);
            rest = rest[DescriptorLength..]
        )
        {
            var name = rest[..11];
            char type = char.ToUpperInvariant((char)rest[11]);

            // Long text has its length's high byte where numbers have their decimals.
            int length = rest[16];
            if (type == 'C' && start + length + (rest[17] << 8) <= _row.Length)
                length += rest[17] << 8;
            if (start + length > _row.Length)
                throw new InvalidDataException("the fields of the .dbf file are longer than its rows, so it is damaged.");

            Names.Add(_encoding.GetString(name.IndexOf((byte)0) is >= 0 and var end ? name[..end] : name).Trim());
            _fields.Add((type, start, length));
            start += length;
        }
    }
}
