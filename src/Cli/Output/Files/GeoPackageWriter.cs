using System.Globalization;
using Microsoft.Data.Sqlite;

namespace TopologyDsl.Cli;

/// <summary>Writes a GeoPackage of version 1.2.</summary>
internal sealed class GeoPackageWriter(SqliteConnection database)
{
    private const int Undefined = -1;
    private const int FirstOwnSystem = 100_000;

    private const string Schema = """
        PRAGMA application_id = 0x47504B47;
        PRAGMA user_version = 10200;
        BEGIN;
        CREATE TABLE gpkg_spatial_ref_sys (
            srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
            organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
        CREATE TABLE gpkg_contents (
            table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE, description TEXT DEFAULT '',
            last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
            min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys (srs_id));
        CREATE TABLE gpkg_geometry_columns (
            table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents (table_name), column_name TEXT NOT NULL,
            geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys (srs_id),
            z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
        INSERT INTO gpkg_spatial_ref_sys VALUES
            ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL), ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);
        """;

    private int _ownSystems;

    public static void Write(string path, FeatureTable[] tables)
    {
        using var database = GeoPackageSource.Connect(path, SqliteOpenMode.ReadWriteCreate);
        database.Open();
        Execute(database, Schema);
        Execute(database, "INSERT INTO gpkg_spatial_ref_sys VALUES ('WGS 84', 4326, 'EPSG', 4326, $0, NULL)", SystemText.Wgs84Wkt);
        Array.ForEach(tables, new GeoPackageWriter(database).Add);
        Execute(database, "COMMIT");
    }

    /// <summary>The values are called $0, $1 and so on.</summary>
    public static void Execute(SqliteConnection database, string sql, params object?[] values)
    {
        using var command = new SqliteCommand(sql, database);
        foreach (var (index, value) in values.Index())
            command.Parameters.AddWithValue($"${index}", value ?? DBNull.Value);
        command.ExecuteNonQuery();
    }

    private static string SqlTypeOf(TableColumn column) =>
        column.Type switch
        {
            ColumnType.Bool => "BOOLEAN",
            ColumnType.Integer => column.Width < 10 ? "MEDIUMINT" : "INTEGER",
            ColumnType.Real => "REAL",
            ColumnType.Time => "DATETIME",
            _ => "TEXT",
        };

    /// <summary>A GIS likes one type in a table, so polygons among multi-polygons are written as those.</summary>
    private static string GeometryTypeOf(FeatureTable table) =>
        table.Kinds.Select(kind => kind.ToString().ToUpperInvariant()).OrderBy(name => name.Length).ToArray() switch
        {
            [var only] => only,
            [var single, var multi] when multi == $"MULTI{single}" => multi,
            _ => "GEOMETRY",
        };

    private static string FreeName(FeatureTable table, string name) =>
        table.Columns.Exists(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) ? FreeName(table, $"{name}_") : name;

    private void Add(FeatureTable table)
    {
        int system = AddSystem(table.System);
        string type = GeometryTypeOf(table);
        string geometryColumn = FreeName(table, "geom");
        string name = GeoPackageSource.Quoted(table.Name);
        var columns = table
            .DistinctNames((column, _) => column)
            .Zip(table.Columns, (column, content) => $", {GeoPackageSource.Quoted(column)} {SqlTypeOf(content)}");
        Execute(
            database,
            $"CREATE TABLE {name} ({FreeName(table, "fid")} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, "
                + $"{geometryColumn} {type}{string.Concat(columns)})"
        );

        var box = table.Extent;
        object?[] extent = box.IsNull ? new object?[4] : [box.MinX, box.MinY, box.MaxX, box.MaxY];
        Execute(
            database,
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id, min_x, min_y, max_x, max_y) VALUES ($0, 'features', "
                + "$0, $1, $2, $3, $4, $5)",
            [table.Name, system, .. extent]
        );
        Execute(
            database,
            "INSERT INTO gpkg_geometry_columns VALUES ($0, $1, $2, $3, $4, 0)",
            table.Name,
            geometryColumn,
            type,
            system,
            table.HasHeights ? 2 : 0
        );
        AddRows(table, system, asMulti: type.StartsWith("MULTI", StringComparison.Ordinal));
    }

    private void AddRows(FeatureTable table, int system, bool asMulti)
    {
        string[] names = [.. Enumerable.Range(0, table.Columns.Count + 1).Select(index => $"${index}")];
        using var insert = new SqliteCommand(
            $"INSERT INTO {GeoPackageSource.Quoted(table.Name)} VALUES (NULL, {string.Join(", ", names)})",
            database
        );
        Array.ForEach(names, name => insert.Parameters.AddWithValue(name, DBNull.Value));
        foreach (var (values, geometry) in table.Rows())
        {
            insert.Parameters[0].Value = geometry is null
                ? DBNull.Value
                : GeoPackageBlob.Write(asMulti ? Geometries.AsMulti(geometry) : geometry, system);
            for (int i = 0; i < values.Length; i++)
            {
                insert.Parameters[i + 1].Value = values[i] is DateTimeOffset time
                    ? time.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.fffZ", CultureInfo.InvariantCulture)
                    : values[i] ?? DBNull.Value;
            }
            insert.ExecuteNonQuery();
        }
    }

    private int AddSystem(CoordinateSystem? system)
    {
        if (system is null)
            return Undefined;

        string[] code =
            system.Code?.Split(':') is [_, var digits] parts && int.TryParse(digits, out _)
                ? parts
                : ["NONE", $"{FirstOwnSystem + _ownSystems++}"];
        int id = int.Parse(code[1], null);
        Execute(
            database,
            "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES ($0, $1, $2, $1, $3, NULL)",
            system.Name,
            id,
            code[0],
            system.AsWkt(forEsri: false) ?? "undefined"
        );
        return id;
    }
}
