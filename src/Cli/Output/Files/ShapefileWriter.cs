using NetTopologySuite.Geometries;

namespace TopologyDsl.Cli;

/// <summary>A Shapefile holds one kind of shape. The highest kind in a table gets the name, and the others get files beside it.</summary>
internal static class ShapefileWriter
{
    private static readonly string[] Endings = ["_points", "_lines"];

    /// <summary>Every .shp that may be written for this name.</summary>
    public static string[] PathsFor(string path) => [.. Endings.Select(ending => $"{path[..^4]}{ending}{path[^4..]}"), path];

    public static void Write(string path, FeatureTable table, Action<string> warn)
    {
        var parts = table.Rows().SelectMany(row => Geometries.PartsOf(row.Geometry));
        Dimension[] kinds = [.. parts.Select(part => part.Dimension).Distinct().OrderDescending().DefaultIfEmpty(Dimension.Point)];
        foreach (var kind in kinds)
        {
            string file = kind == kinds[0] ? path : PathsFor(path)[(int)kind];
            if (file != path)
                warn($"a Shapefile holds one kind of shape, so the {Endings[(int)kind][1..]} are in {Path.GetFileName(file)}.");
            Write(file, table, kind, takesRowsWithNoShape: file == path, warn);
        }
    }

    private static void Write(string path, FeatureTable table, Dimension kind, bool takesRowsWithNoShape, Action<string> warn)
    {
        int type = kind switch
        {
            Dimension.Surface => ShapeDecoder.Polygon,
            Dimension.Curve => ShapeDecoder.Line,
            _ when table.Kinds.Overlaps([OgcGeometryType.MultiPoint, OgcGeometryType.GeometryCollection]) => ShapeDecoder.MultiPoint,
            _ => ShapeDecoder.Point,
        };
        using var shapes = new ShapeWriter(path, type + (table.HasHeights ? ShapeDecoder.WithHeights : 0));
        using var rows = new DbfWriter(Path.ChangeExtension(path, ".dbf"), table, warn);
        foreach (var (values, geometry) in table.Rows())
        {
            Geometry[] parts = [.. Geometries.PartsOf(geometry).Where(part => part.Dimension == kind)];
            if (parts.Length == 0 && !(geometry is null && takesRowsWithNoShape))
                continue;
            shapes.Add(parts);
            rows.Add(values);
        }

        File.WriteAllText(Path.ChangeExtension(path, ".cpg"), "UTF-8");
        if (table.System is { } system)
        {
            File.WriteAllText(
                Path.ChangeExtension(path, ".prj"),
                system.AsWkt(forEsri: true) ?? throw NativeLibraries.Missing($"Writing the .prj of {system.Name} needs")
            );
        }
    }
}
