using System.Collections;
using System.Text.Json;
using NetTopologySuite.Geometries;
using Parquet;
using Parquet.Serialization;

namespace TopologyDsl.Cli;

/// <summary>GeoParquet, or a plain Parquet table. One row group is in memory at a time.</summary>
internal sealed class ParquetSource : RecordSource
{
    private static readonly ParquetOptions Options = new();

    private readonly FileStream _stream;
    private readonly string? _geometry;
    private readonly int _groups;
    private readonly long _count;
    private IList<Dictionary<string, object>> _rows = [];
    private int _group;
    private int _row = -1;
    private long _number;

    static ParquetSource()
    {
        ParquetOptions.PreferUntypedString = true;
        ParquetOptions.PreferUntypedByteArray = true;
    }

    public ParquetSource(SourceFile file)
        : base(file.Path)
    {
        _stream = new StrictFile(file.Content.Path);
        try
        {
            // The library never returns from some damaged footers. A good one takes milliseconds.
            var patience = TimeSpan.FromSeconds(5 + _stream.Length / 1e7);
            var reader = Task.Run(() => ParquetReader.CreateAsync(_stream, Options, leaveStreamOpen: true))
                .WaitAsync(patience, file.Terminal.Interruption)
                .GetAwaiter()
                .GetResult();
            _groups = reader.RowGroupCount;
            _count = reader.Metadata?.NumRows ?? 0;
            if (reader.CustomMetadata.TryGetValue("geo", out string? geo))
                _geometry = ReadMetadata(JsonElement.Parse(geo), file);
            Columns.AddRange(reader.Schema.Fields.Select(column => column.Name).Where(name => name != _geometry));
            reader.DisposeAsync().AsTask().GetAwaiter().GetResult();
        }
        catch (Exception fault) when (fault is not (OutOfMemoryException or OperationCanceledException))
        {
            _stream.Dispose();
            throw fault as UserException ?? Damaged(fault);
        }
    }

    public override RecordPlace Place => new("row", _number);

    public override double? Progress => (double)_number / Math.Max(1, _count);

    public override bool HasGeometry => _geometry is not null;

    public override Cell this[int column] =>
        Cell.Of(
            _rows[_row].GetValueOrDefault(Columns[column]) switch
            {
                ulong large => (decimal)large,
                DateOnly date => date.ToDateTime(default),
                TimeOnly time => time.ToString("O", null),
                Guid guid => guid.ToString(),
                IEnumerable nested and not (string or byte[]) => JsonSerializer.Serialize(nested),
                var value => value,
            }
        );

    public override bool MoveNext()
    {
        _number++;
        for (_row++; _row >= _rows.Count; _row = 0)
        {
            if (_group == _groups)
                return false;
            _rows = ReadGroup(_group++);
        }
        return true;
    }

    public override Geometry? ReadGeometry() =>
        _geometry is not null && _rows[_row].GetValueOrDefault(_geometry) is byte[] wkb ? Geometries.FromWkb(wkb) : null;

    public override void Dispose()
    {
        _stream.Dispose();
        base.Dispose();
    }

    /// <returns>The name of the geometry's column.</returns>
    private string ReadMetadata(JsonElement geo, SourceFile file)
    {
        string name = file.ChosenColumn("geometry") ?? geo.Member("primary_column").Text() ?? "geometry";
        var column = geo.Member("columns").Member(name);
        if (!column.IsPresent())
            throw Unreadable($"it has no geometry column '{name}'.");
        if (column.Member("encoding").Text() is { } encoding && !encoding.Equals("WKB", StringComparison.OrdinalIgnoreCase))
            throw Unreadable($"its geometry has the encoding '{encoding}'. Save it with WKB, which is the default.");

        // With no crs it is WGS 84, and a null says that nobody knows.
        var system = column.Member("crs");
        var id = system.Member("id");
        CoordinateSystem = system.ValueKind switch
        {
            JsonValueKind.Undefined => SystemText.Wgs84,
            JsonValueKind.Null => null,
            _ when id.IsPresent() => $"{id.Member("authority").Text()}:{id.Member("code").Text()}",
            _ => system.ToString(),
        };
        return name;
    }

    private IList<Dictionary<string, object>> ReadGroup(int group)
    {
        try
        {
            return ParquetSerializer.DeserializeUntypedAsync(_stream, Options, group).GetAwaiter().GetResult().Data;
        }
        catch (Exception fault) when (UserException.MeansDamage(fault))
        {
            throw Damaged(fault);
        }
    }

    private UserException Damaged(Exception fault) =>
        Unreadable($"it cannot be read as Parquet, and may be damaged or cut short. {fault.Message}");

    /// <summary>At a damaged page, the library would go on asking for bytes past the end for ever.</summary>
    private sealed class StrictFile(string path) : FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
    {
        public override int ReadByte() => base.ReadByte() is >= 0 and var next ? next : throw new EndOfStreamException();
    }
}
