using System.Buffers.Binary;
using System.Text;
using System.Text.Unicode;

namespace TopologyDsl.Cli;

/// <summary>Writes a .dbf in UTF-8. It is whole once it is disposed.</summary>
internal sealed class DbfWriter : IDisposable
{
    private const int MostColumns = 255;
    private const int LongestName = 10;
    private const int LongestText = 254;

    private readonly BinaryWriter _file;
    private readonly (string Name, char Type, int Width, int Decimals)[] _fields;
    private readonly Action<string> _warn;
    private int _count;

    public DbfWriter(string path, FeatureTable table, Action<string> warn)
    {
        if (table.Columns.Count > MostColumns)
            throw new UserException($"A Shapefile can have {MostColumns} columns, and this has {table.Columns.Count}. Write a GeoPackage.");

        _warn = warn;
        string[] names = table.DistinctNames((name, room) => Cut(name, LongestName - room));
        _fields = [.. names.Zip(table.Columns, Describe)];
        foreach (var (name, column) in names.Zip(table.Columns).Where(pair => pair.First != pair.Second.Name))
            warn($"the column '{column.Name}' is called '{name}', since a Shapefile's names have {LongestName} bytes.");
        _file = new(File.Create(path));
        WriteHeader();
    }

    public void Add(object?[] values)
    {
        _count++;
        _file.Write((byte)' ');
        foreach (var ((name, type, width, _), value) in _fields.Zip(values))
        {
            string text = value switch
            {
                null => "",
                bool truth => truth ? "T" : "F",
                _ => TableColumn.TextOf(value),
            };
            byte[] bytes = Encoding.UTF8.GetBytes(type == 'N' ? text.PadLeft(width) : Cut(text, width));
            if (type == 'C' && Encoding.UTF8.GetByteCount(text) > width)
                _warn($"text in '{name}' is cut to the {LongestText} bytes that a Shapefile holds. A GeoPackage has no such limit.");
            _file.Write(bytes);
            _file.Write(Encoding.ASCII.GetBytes(new string(' ', width - bytes.Length)));
        }
    }

    public void Dispose()
    {
        const byte EndOfFile = 0x1A;
        using (_file)
        {
            _file.Write(EndOfFile);
            _file.Seek(4, SeekOrigin.Begin);
            _file.Write(_count);
        }
    }

    private static (string, char, int, int) Describe(string name, TableColumn column) =>
        column.Type switch
        {
            ColumnType.Bool => (name, 'L', 1, 0),
            ColumnType.Integer when column.Width <= 18 => (name, 'N', column.Width, 0),
            ColumnType.Real => (name, 'N', 24, 15),
            _ => (name, 'C', Math.Clamp(column.Width, 1, LongestText), 0),
        };

    /// <summary>Never in the middle of a character.</summary>
    private static string Cut(string text, int bytes)
    {
        Utf8.FromUtf16(text, stackalloc byte[bytes], out int characters, out _);
        return text[..characters];
    }

    private void WriteHeader()
    {
        const byte Dbase3 = 3;
        var today = DateTime.UtcNow;
        byte[] header = new byte[DbfTable.DescriptorLength * (_fields.Length + 1) + 1];
        new[] { Dbase3, (byte)(today.Year - 1900), (byte)today.Month, (byte)today.Day }.CopyTo(header, 0);
        BinaryPrimitives.WriteUInt16LittleEndian(header.AsSpan(8), (ushort)header.Length);
        BinaryPrimitives.WriteUInt16LittleEndian(header.AsSpan(10), (ushort)(1 + _fields.Sum(each => each.Width)));
        foreach (var (index, (name, type, width, decimals)) in _fields.Index())
        {
            var descriptor = header.AsSpan(DbfTable.DescriptorLength * (index + 1));
            Encoding.UTF8.GetBytes(name, descriptor);
            descriptor[11] = (byte)type;
            descriptor[16] = (byte)width;
            descriptor[17] = (byte)decimals;
        }
        header[^1] = (byte)'\r';
        _file.Write(header);
    }
}
