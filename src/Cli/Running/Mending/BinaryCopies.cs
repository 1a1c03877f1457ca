using Microsoft.Data.Sqlite;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>Copies a Shapefile or a GeoPackage with only the mended shapes changed, so that types, styles and other tables stay.</summary>
internal static class BinaryCopies
{
    public static void WriteShapefile(string path, MendedFile mendedFile) =>
        mendedFile.Look(file =>
        {
            var source = (ShapefileSource)file.Source;
            foreach (string extension in (string[])[".dbf", ".prj", ".cpg"])
            {
                if (source.PartOf(extension) is { } part)
                    CopyContent(part, Path.ChangeExtension(path, extension));
            }

            using var shapes = new ShapeWriter(path, source.Shapes.Type);
            int written = 0;
            foreach (var (reader, mended) in mendedFile.Records())
            {
                // Deleted rows stay in the .dbf, and each needs a shape.
                while (++written < reader.Source.Place.Number)
                    shapes.Add([]);
                if (mended is null)
                    shapes.Add(source.Shapes.Read(written - 1), reader.AsWritten?.EnvelopeInternal);
                else
                    shapes.Add([.. Geometries.PartsOf(mended)]);
            }
            while (written++ < source.Shapes.Count)
                shapes.Add([]);
            return path;
        });

    /// <param name="path">The copy.</param>
    /// <param name="tables">The layers that come from this one GeoPackage.</param>
    public static void WriteGeoPackage(string path, MendedFile[] tables)
    {
        using var original = GeoPackageSource.Connect(tables[0].Look(file => file.Content.Path), SqliteOpenMode.ReadOnly);
        using var copy = GeoPackageSource.Connect(path, SqliteOpenMode.ReadWriteCreate);
        original.Open();
        copy.Open();
        original.BackupDatabase(copy);

        // The triggers that keep the spatial index call these.
        copy.CreateFunction("ST_IsEmpty", (byte[]? blob) => blob is null || GeoPackageBlob.Read(blob).IsEmpty);
        copy.CreateFunction("ST_MinX", (byte[] blob) => GeoPackageBlob.Read(blob).EnvelopeInternal.MinX);
        copy.CreateFunction("ST_MaxX", (byte[] blob) => GeoPackageBlob.Read(blob).EnvelopeInternal.MaxX);
        copy.CreateFunction("ST_MinY", (byte[] blob) => GeoPackageBlob.Read(blob).EnvelopeInternal.MinY);
        copy.CreateFunction("ST_MaxY", (byte[] blob) => GeoPackageBlob.Read(blob).EnvelopeInternal.MaxY);
        GeoPackageWriter.Execute(copy, "PRAGMA journal_mode = DELETE; BEGIN");
        foreach (var (reader, mended) in tables.SelectMany(table => table.Records()).Where(record => record.Mended is not null))
            Update(copy, (GeoPackageSource)reader.Source, reader.AsWritten is GeometryCollection ? Geometries.AsMulti(mended!) : mended!);
        GeoPackageWriter.Execute(copy, "COMMIT");
    }

    /// <summary>Unlike a plain copy, it does not hand on a read-only mode.</summary>
    private static void CopyContent(string from, string to)
    {
        using var source = Files.Open(from);
        using var target = File.Create(to);
        source.CopyTo(target);
    }

    private static void Update(SqliteConnection copy, GeoPackageSource source, Geometry mended)
    {
        string table = GeoPackageSource.Quoted(source.Table);
        string key = source.KeyColumn!;
        using var declared = new SqliteCommand("SELECT srs_id FROM gpkg_geometry_columns WHERE table_name = $table", copy);
        declared.Parameters.AddWithValue("$table", source.Table);
        GeoPackageWriter.Execute(
            copy,
            $"UPDATE {table} SET {GeoPackageSource.Quoted(source.GeometryColumn)} = $0 WHERE {GeoPackageSource.Quoted(key)} = $1",
            GeoPackageBlob.Write(mended, Convert.ToInt32(declared.ExecuteScalar(), null)),
            source[source.Columns.IndexOf(key)].Typed
        );

        // A mended shape may have fallen into parts, and has no heights or measures.
        GeoPackageWriter.Execute(
            copy,
            "UPDATE gpkg_geometry_columns SET z = iif(z = 1, 2, z), m = iif(m = 1, 2, m), "
                + "geometry_type_name = iif($1 AND geometry_type_name IN ('POLYGON', 'LINESTRING'), 'GEOMETRY', "
                + "geometry_type_name) WHERE table_name = $0",
            source.Table,
            mended is GeometryCollection
        );
    }
}
