using Microsoft.Data.Sqlite;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>One feature table of a GeoPackage.</summary>
internal sealed class GeoPackageSource : RecordSource
{
    private readonly SqliteConnection _database;
    private readonly SqliteDataReader _rows;
    private readonly int _geometryColumn;
    private readonly long _count;
    private long _number;

    public GeoPackageSource(SourceFile file)
        : base(file.Path)
    {
        _database = Connect(file.Content.Path, SqliteOpenMode.ReadOnly);
        try
        {
            _database.Open();
            (Table, GeometryColumn, CoordinateSystem) = ChooseTable(file);
            string quoted = Quoted(Table);
            _count = (long)new SqliteCommand($"SELECT count(*) FROM {quoted}", _database).ExecuteScalar()!;
            _rows = new SqliteCommand($"SELECT * FROM {quoted}", _database).ExecuteReader();
            _geometryColumn = _rows.GetOrdinal(GeometryColumn);
            using var key = new SqliteCommand("SELECT name FROM pragma_table_info($table) WHERE pk = 1", _database);
            key.Parameters.AddWithValue("$table", Table);
            KeyColumn = key.ExecuteScalar() as string;
            Columns.AddRange(Enumerable.Range(0, _rows.FieldCount).Select(i => i == _geometryColumn ? "" : _rows.GetName(i)));
        }
        catch (Exception fault)
        {
            _database.Dispose();
            throw fault as UserException ?? Damaged(fault);
        }
    }

    public string Table { get; }

    public string GeometryColumn { get; }

    /// <summary>Null for a view.</summary>
    public string? KeyColumn { get; }

    public override RecordPlace Place => new("feature", _number);

    public override double? Progress => (double)_number / Math.Max(1, _count);

    public override Cell this[int column] => Cell.Of(_rows.GetValue(column));

    public static SqliteConnection Connect(string path, SqliteOpenMode mode) =>
        new(
            new SqliteConnectionStringBuilder
            {
                DataSource = System.IO.Path.GetFullPath(path),
                Mode = mode,
                Pooling = false,
            }.ToString()
        );

    public static string Quoted(string name) => $"\"{name.Replace("\"", "\"\"")}\"";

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

    public override Geometry? ReadGeometry() => _rows.GetValue(_geometryColumn) is byte[] blob ? GeoPackageBlob.Read(blob) : null;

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
            "SELECT table_name, column_name, definition, "
                + "upper(organization) || ':' || organization_coordsys_id FROM gpkg_geometry_columns c "
                + "LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = c.srs_id AND c.srs_id > 0",
            _database
        ).ExecuteReader();
        var tables = new List<(string Table, string, string?)>();
        while (rows.Read())
        {
            string? system = rows.GetValue(2) is string definition && definition.Contains('[') ? definition : rows.GetValue(3) as string;
            tables.Add(
                (rows.GetString(0), rows.GetString(1), system?.StartsWith("NONE:", StringComparison.Ordinal) == true ? null : system)
            );
        }

        return tables[file.ChooseTable([.. tables.Select(each => each.Table)])];
    }
}
