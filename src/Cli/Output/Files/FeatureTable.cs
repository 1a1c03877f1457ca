using System.Globalization;
using System.Text;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

internal enum ColumnType
{
    /// <summary>It has no values so far.</summary>
    Unknown,
    Bool,
    Integer,
    Real,
    Time,
    Text,
}

/// <summary>A column of a <see cref="FeatureTable"/>, with the narrowest type that holds all its values.</summary>
internal sealed class TableColumn(string name)
{
    public string Name => name;

    public ColumnType Type { get; private set; }

    /// <summary>That of its longest value as text, in bytes of UTF-8.</summary>
    public int Width { get; private set; }

    public static ColumnType TypeOf(object? value) =>
        value switch
        {
            null => ColumnType.Unknown,
            bool => ColumnType.Bool,
            long => ColumnType.Integer,
            double => ColumnType.Real,
            DateTimeOffset => ColumnType.Time,
            _ => ColumnType.Text,
        };

    public static string TextOf(object value) =>
        value is DateTimeOffset time
            ? time.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFFZ", CultureInfo.InvariantCulture)
            : Cell.Of(value).ToString();

    public void Widen(ColumnType type, string text)
    {
        Width = Math.Max(Width, Encoding.UTF8.GetByteCount(text));
        Type = (Type, type) switch
        {
            (ColumnType.Unknown, _) => type,
            _ when Type == type => type,
            (ColumnType.Integer or ColumnType.Real, ColumnType.Integer or ColumnType.Real) => ColumnType.Real,
            _ => ColumnType.Text,
        };
    }

    public object Parse(string text) =>
        Type switch
        {
            ColumnType.Bool => text == "true",
            ColumnType.Integer => (object)long.Parse(text, CultureInfo.InvariantCulture),
            ColumnType.Real => double.Parse(text, CultureInfo.InvariantCulture),
            ColumnType.Time => DateTimeOffset.Parse(text, CultureInfo.InvariantCulture),
            _ => text,
        };
}

/// <summary>Rows that wait in a temporary file, because most formats want their columns and their extent before the first row.</summary>
internal sealed class FeatureTable(string name) : IDisposable
{
    private const int EndOfRow = -1;

    private readonly BinaryWriter _spool = new(
        new FileStream(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1 << 16, FileOptions.DeleteOnClose),
        Encoding.UTF8
    );
    private readonly Dictionary<string, int> _indexes = [];

    public string Name => name;

    public CoordinateSystem? System { get; set; }

    public List<TableColumn> Columns { get; } = [];

    public HashSet<OgcGeometryType> Kinds { get; } = [];

    public long Count { get; private set; }

    public bool HasHeights { get; private set; }

    public Envelope Extent { get; } = new();

    public int ColumnOf(string column)
    {
        if (_indexes.TryAdd(column, Columns.Count))
            Columns.Add(new(column));
        return _indexes[column];
    }

    public void Add(IEnumerable<(string Name, object? Value)> values, Geometry? geometry)
    {
        foreach (var (column, value) in values)
        {
            int index = ColumnOf(column);
            if (value is null || (value is double number && !double.IsFinite(number)))
                continue;

            string text = TableColumn.TextOf(value);
            Columns[index].Widen(TableColumn.TypeOf(value), text);
            _spool.Write(index);
            _spool.Write(text);
        }

        _spool.Write(EndOfRow);
        AddGeometry(geometry is { IsEmpty: false } ? geometry : null);
        Count++;
    }

    public IEnumerable<(object?[] Values, Geometry? Geometry)> Rows()
    {
        _spool.Seek(0, SeekOrigin.Begin);
        using var reader = new BinaryReader(_spool.BaseStream, Encoding.UTF8, leaveOpen: true);
        for (long row = 0; row < Count; row++)
        {
            object?[] values = new object?[Columns.Count];
            while (reader.ReadInt32() is not EndOfRow and var index)
                values[index] = Columns[index].Parse(reader.ReadString());
            yield return (values, reader.ReadBytes(reader.ReadInt32()) is { Length: > 0 } wkb ? Geometries.FromWkb(wkb) : null);
        }
    }

    /// <summary>Names that differ in more than their case, and from those that are taken.</summary>
    /// <param name="shorten">Makes room in a name for an ending of this length.</param>
    /// <param name="taken">The format's own columns.</param>
    public string[] DistinctNames(Func<string, int, string> shorten, params string[] taken)
    {
        HashSet<string> used = new(taken, StringComparer.OrdinalIgnoreCase);
        return
        [
            .. Columns.Select(column =>
                Enumerable
                    .Range(1, int.MaxValue - 1)
                    .Select(n => n == 1 ? "" : $"_{n}")
                    .Select(ending => shorten(column.Name, ending.Length) + ending)
                    .First(used.Add)
            ),
        ];
    }

    public void Dispose() => _spool.Dispose();

    private void AddGeometry(Geometry? geometry)
    {
        byte[] wkb = geometry is null ? [] : Geometries.ToWkb(geometry);
        _spool.Write(wkb.Length);
        _spool.Write(wkb);
        if (geometry is null)
            return;

        Kinds.Add(geometry.OgcGeometryType);
        HasHeights |= Geometries.HasHeights(geometry);
        Extent.ExpandToInclude(geometry.EnvelopeInternal);
    }
}
