using System.Globalization;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>
/// One value of a record: text from a table, or a value that the format itself has typed. The default is no value at all.
/// </summary>
internal readonly ref struct Cell
{
    private Cell(ReadOnlySpan<char> text, object? typed, bool isNull)
    {
        Text = text;
        (Typed, IsNull) = (typed, isNull);
    }

    public ReadOnlySpan<char> Text { get; }

    /// <summary>
    /// A <see cref="long"/>, <see cref="double"/>, <see cref="bool"/>, <see cref="DateTimeOffset"/> or a format's own string.
    /// </summary>
    public object? Typed { get; }

    /// <summary>The record says outright that there is no value.</summary>
    public bool IsNull { get; }

    public bool IsBlank => Typed is null or string && Text.IsEmpty;

    public static Cell OfText(ReadOnlySpan<char> text) => new(text.Trim(), null, isNull: false);

    public static Cell Of(object? value) =>
        value switch
        {
            null or DBNull => new([], null, isNull: true),
            string text => new(text.AsSpan().Trim(), text, isNull: false),
            int or short or byte or sbyte or ushort or uint => Of(Convert.ToInt64(value, null)),
            decimal exact when decimal.IsInteger(exact) && Math.Abs(exact) < long.MaxValue => Of((long)exact),
            float or decimal => Of(double.Parse(Convert.ToString(value, CultureInfo.InvariantCulture)!, CultureInfo.InvariantCulture)),
            double.NaN => Of(null),
            DateTime time => Of(new DateTimeOffset(time.Ticks, TimeSpan.Zero)),
            _ => new([], value, isNull: false),
        };

    public override string ToString() =>
        Typed switch
        {
            null => Text.ToString(),
            bool truth => truth ? "true" : "false",
            byte[] bytes => Convert.ToHexString(bytes),
            DateTimeOffset time => time.ToString("yyyy-MM-ddTHH:mm:ssZ", CultureInfo.InvariantCulture),
            _ => Convert.ToString(Typed, CultureInfo.InvariantCulture)!,
        };

    /// <summary>For a message.</summary>
    public string Quoted() => ToString() is var text && text.Length <= 60 ? $"'{text}'" : $"'{text[..60]}…'";
}

/// <summary>The parts of a record that are not fields.</summary>
internal enum Role
{
    Id,
    X,
    Y,
    Z,
    Floor,
    Ceiling,
    Time,
    Geometry,
    Layer,
    Remove,
    Received,
}

/// <summary>A file as a run of records, whatever its format.</summary>
internal abstract class RecordSource(string path) : IDisposable
{
    public string Path { get; } = path == "-" ? "standard input" : path;

    /// <summary>It grows as records bring new names, in formats where each has its own.</summary>
    public List<string> Columns { get; } = [];

    /// <summary>Where the current record is, such as "line 12".</summary>
    public abstract RecordPlace Place { get; }

    public abstract double? Progress { get; }

    /// <summary>Whether records bring geometry of their own, rather than in columns.</summary>
    public virtual bool HasGeometry => true;

    /// <summary>Whether the current record can have its place only in columns.</summary>
    public virtual bool IsFlat => !HasGeometry;

    /// <summary>The coordinate system that the file states, as WKT or an authority's code.</summary>
    public string? CoordinateSystem { get; protected set; }

    /// <summary>The decimal mark that the file has shown, if it has.</summary>
    public virtual DecimalMark? Decimal => DecimalMark.Point;

    /// <summary>Semicolons between the columns hint at decimal commas.</summary>
    public virtual bool UsesSemicolons => false;

    public abstract Cell this[int column] { get; }

    /// <exception cref="BadRecordException">This record is bad, and the next call goes on after it.</exception>
    /// <exception cref="UserException">The rest of the file cannot be read.</exception>
    public abstract bool MoveNext();

    public virtual Geometry? ReadGeometry() => null;

    /// <summary>The system that a geometry's own SRID stands for; null to go by EPSG's list.</summary>
    public virtual string? SystemOf(int srid) => null;

    /// <summary>A value that the format has a place of its own for, such as a GeoJSON feature's id.</summary>
    public virtual Cell BuiltIn(Role role) => default;

    public virtual void Dispose() { }

    protected UserException Unreadable(string reason) => new($"{Path}: {reason}");
}

/// <summary>A source whose records each name their own values.</summary>
internal abstract class NamedValueSource(string path) : RecordSource(path)
{
    private const int MostColumns = 100_000;

    private static readonly object Absent = new();

    private readonly Dictionary<string, int> _indexes = [];
    private readonly List<object?> _values = [];
    private readonly List<int> _set = [];
    private readonly object?[] _builtIn = [.. Enum.GetValues<Role>().Select(_ => Absent)];

    public override Cell this[int column] => _values[column] == Absent ? default : Cell.Of(_values[column]);

    public override Cell BuiltIn(Role role) => _builtIn[(int)role] == Absent ? default : Cell.Of(_builtIn[(int)role]);

    protected void BeginRecord()
    {
        foreach (int column in _set)
            _values[column] = Absent;
        _set.Clear();
        _builtIn.AsSpan().Fill(Absent);
    }

    protected void Set(Role role, object? value) => _builtIn[(int)role] = value;

    protected void Set(string name, object? value)
    {
        if (!_indexes.TryGetValue(name, out int column))
        {
            _indexes[name] = column =
                Columns.Count < MostColumns ? Columns.Count : throw Unreadable($"it has more than {MostColumns:N0} different properties.");
            Columns.Add(name);
            _values.Add(Absent);
        }

        _values[column] = value;
        _set.Add(column);
    }
}
