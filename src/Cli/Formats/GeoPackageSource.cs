using Microsoft.Data.Sqlite;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;

namespace TopologyDsl.Cli;

/// <summary>One feature table of a GeoPackage.</summary>
internal sealed class GeoPackageSource : RecordSource
{
    private readonly GeoPackageGeoReader _blobs = new() { RepairRings = true, HandleOrdinates = Ordinates.XYZ };
    private readonly SqliteConnection _database;
    private readonly SqliteDataReader _rows;
    private readonly int _geometryColumn;
    private readonly long _count;
    private long _number;

    public GeoPackageSource(SourceFile file)
        : base(file.Path)
    {
        _database = new(
            new SqliteConnectionStringBuilder
            {
                DataSource = file.Path,
                Mode = SqliteOpenMode.ReadOnly,
                Pooling = false,
            }.ToString()
        );
        try
        {
            _database.Open();
            (string table, string column, CoordinateSystem) = ChooseTable(file);
            string quoted = $"\"{table.Replace("\"", "\"\"")}\"";
            _count = (long)new SqliteCommand($"SELECT count(*) FROM {quoted}", _database).ExecuteScalar()!;
            _rows = new SqliteCommand($"SELECT * FROM {quoted}", _database).ExecuteReader();
            _geometryColumn = _rows.GetOrdinal(column);
            Columns.AddRange(Enumerable.Range(0, _rows.FieldCount).Select(i => i == _geometryColumn ? "" : _rows.GetName(i)));
        }
        catch (Exception fault)
        {
            _database.Dispose();
            throw fault as UserException ?? Damaged(fault);
        }
    }

    public override RecordPlace Place => new("feature", _number);

    public override double? Progress => (double)_number / Math.Max(1, _count);

    public override Cell this[int column] => Cell.Of(_rows.GetValue(column));

    public override bool MoveNext()
    {
        try
        {
            _number++;
            return _rows.Read();
        }
        catch (SqliteException fault)
        {
            throw Damaged(fault);
        }
    }

    public override Geometry? ReadGeometry() =>
        _rows.GetValue(_geometryColumn) is byte[] blob ? Geometries.Guarded("GeoPackage geometry", () => _blobs.Read(blob)) : null;

    public override void Dispose()
    {
        _rows.Dispose();
        _database.Dispose();
        base.Dispose();
    }

    private UserException Damaged(Exception fault) => Unreadable($"it is not a GeoPackage, or is damaged or cut short. {fault.Message}");

    private (string Table, string Column, string? CoordinateSystem) ChooseTable(SourceFile file)
    {
        // The ids 0 and -1 mean that the system is undefined.
        using var rows = new SqliteCommand(
            "SELECT table_name, column_name, definition FROM gpkg_geometry_columns c LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = "
                + "c.srs_id AND c.srs_id > 0",
            _database
        ).ExecuteReader();
        var tables = new List<(string Table, string, string?)>();
        while (rows.Read())
        {
            tables.Add(
                (
                    rows.GetString(0),
                    rows.GetString(1),
                    rows.GetValue(2) is string definition && definition.Contains('[') ? definition : null
                )
            );
        }

        return tables.Count == 0
            ? throw Unreadable("it has no table of features.")
            : tables[Archive.Choose(file, [.. tables.Select(each => each.Table)])];
    }
}
