using System.Buffers.Binary;

namespace TopologyDsl.Cli;

/// <summary>
/// The records of a .shp. They are found through the .shx, because an editor leaves old ones behind and puts new ones last.
/// </summary>
internal sealed class ShapeRecords
{
    public const int HeaderLength = 100;
    public const int PrefixLength = 8;

    private readonly Stream _shapes;
    private readonly long _length;
    private readonly List<long> _offsets = [];

    /// <param name="shapes">The .shp.</param>
    /// <param name="index">The whole .shx; empty if there is none.</param>
    /// <exception cref="InvalidDataException">The header does not fit the file.</exception>
    public ShapeRecords(Stream shapes, ReadOnlySpan<byte> index)
    {
        _shapes = shapes;
        _length = shapes.Length;
        byte[] header = new byte[HeaderLength];
        if (shapes.ReadAtLeast(header, HeaderLength, throwOnEndOfStream: false) < HeaderLength || BytesAt(header.AsSpan(24)) > _length)
            throw new InvalidDataException("the .shp file is cut short.");

        Type = BinaryPrimitives.ReadInt32LittleEndian(header.AsSpan(32));
        IsIndexed = index.Length >= HeaderLength && BytesAt(index[24..]) is >= HeaderLength and var stated && stated <= index.Length;
        if (IsIndexed)
        {
            for (int at = HeaderLength; at + PrefixLength <= BytesAt(index[24..]); at += PrefixLength)
                _offsets.Add(BytesAt(index[at..]));
        }
        else
        {
            for (long at = HeaderLength; at + PrefixLength <= BytesAt(header.AsSpan(24)); at += PrefixLength + LengthAt(at))
                _offsets.Add(at);
        }
    }

    public int Type { get; }

    public bool IsIndexed { get; }

    public int Count => _offsets.Count;

    /// <summary>A record's content, from its shape type on.</summary>
    /// <exception cref="BadRecordException">It does not lie within the file.</exception>
    public byte[] Read(int index)
    {
        long offset = _offsets[index];
        if (offset == 0)
            return new byte[sizeof(int)];

        long length = offset >= HeaderLength && offset + PrefixLength <= _length ? LengthAt(offset) : _length;
        if (offset + PrefixLength + length > _length || length > Array.MaxLength)
            throw new BadRecordException("its shape lies past the end of the .shp file, which is damaged or cut short");

        byte[] content = new byte[Math.Max(length, sizeof(int))];
        _shapes.ReadExactly(content, 0, (int)length);
        return content;
    }

    /// <summary>The format counts in words of two bytes.</summary>
    private static long BytesAt(ReadOnlySpan<byte> bytes) => 2L * BinaryPrimitives.ReadUInt32BigEndian(bytes);

    private long LengthAt(long offset)
    {
        Span<byte> prefix = stackalloc byte[PrefixLength];
        _shapes.Position = offset;
        _shapes.ReadExactly(prefix);
        return BytesAt(prefix[4..]);
    }
}
