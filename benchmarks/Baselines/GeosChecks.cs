using System.Runtime.InteropServices;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Benchmarks;

/// <summary>
/// Finds the overlaps and gaps of a GeoJSON file with GEOS, as fast as we know how. Pairs come from an STRtree, and a large polygon is
/// asked through its prepared form and then cut down to its neighbour's surroundings. Gaps come from one cascaded union.
/// </summary>
internal sealed unsafe partial class GeosChecks : IDisposable
{
    private const string Library = GeosFences.Library;
    private const int LargeVertices = 300;
    private const int StructureMethod = 1;

    private readonly List<Area> _areas = [];
    private readonly nint _tree;

    public GeosChecks(string file)
    {
        initGEOS(0, 0);
        _tree = GEOSSTRtree_create(10);
        nint repair = GEOSMakeValidParams_create();
        GEOSMakeValidParams_setMethod(repair, StructureMethod);
        GEOSMakeValidParams_setKeepCollapsed(repair, 0);
        foreach (nint given in GeosGeoJson.ReadAreas(file))
        {
            nint valid = GEOSisValid(given) == 1 ? given : GEOSMakeValidWithParams(given, repair);
            if (GEOSGeom_getExtent(valid, out double west, out double south, out double east, out double north) == 0)
                continue;

            bool isLarge = GEOSGetNumCoordinates(valid) > LargeVertices;
            _areas.Add(new(valid, new(west, east, south, north), isLarge ? GEOSPrepare(valid) : 0));
            GEOSSTRtree_insert(_tree, valid, _areas.Count);
        }
    }

    public int CountOverlaps()
    {
        int count = 0;
        fixed (int* found = new int[GeosFences.MostCandidates])
        {
            for (int first = 0; first < _areas.Count; first++)
            {
                found[0] = 0;
                GEOSSTRtree_query(_tree, _areas[first].Geometry, &GeosFences.Collect, found);
                foreach (int second in new Span<int>(found + 1, found[0]))
                {
                    if (first < second && Overlap(_areas[first], _areas[second]))
                        count++;
                }
            }
        }
        return count;
    }

    /// <summary>The union rounds its crossings, which leaves slivers that are no gaps.</summary>
    public int CountGaps()
    {
        var extent = new Envelope();
        _areas.ForEach(area => extent.ExpandToInclude(area.Box));
        nint all = GeosGeoJson.Collect(GeosGeoJson.Collection, [.. _areas.Select(area => area.Geometry)]);
        nint frame = GEOSGeom_createRectangle(extent.MinX - 1, extent.MinY - 1, extent.MaxX + 1, extent.MaxY + 1);
        nint open = GEOSDifference(frame, GEOSUnaryUnion(all));
        int enclosed = -1;
        for (int i = 0; i < GEOSGetNumGeometries(open); i++)
        {
            GEOSArea(GEOSGetGeometryN(open, i), out double area);
            GEOSLength(GEOSGetGeometryN(open, i), out double length);
            if (area > 1e-14 * length * (Math.Abs(extent.MinX) + Math.Abs(extent.MinY)))
                enclosed++;
        }
        GEOSGeom_destroy(open);
        return enclosed;
    }

    public void Dispose()
    {
        GEOSSTRtree_destroy(_tree);
        _areas.ForEach(area => GEOSGeom_destroy(area.Geometry));
    }

    private static bool Overlap(Area first, Area second)
    {
        var shared = first.Box.Intersection(second.Box);
        if (shared.Area == 0)
            return false;

        var (large, small) =
            first.Prepared != 0 && (second.Prepared == 0 || first.Box.Area > second.Box.Area) ? (first, second) : (second, first);
        if (large.Prepared == 0)
            return InteriorsMeet(first.Geometry, second.Geometry);
        if (GEOSPreparedIntersects(large.Prepared, small.Geometry) == 0)
            return false;

        // Cutting rounds, so whatever it finds is confirmed on the whole.
        shared.ExpandBy(0.01 * shared.Diameter);
        nint largePart = GEOSClipByRect(large.Geometry, shared.MinX, shared.MinY, shared.MaxX, shared.MaxY);
        bool mayOverlap = largePart == 0 || GEOSRelatePattern(largePart, small.Geometry, "2********"u8) != 0;
        GEOSGeom_destroy(largePart);
        return mayOverlap && InteriorsMeet(first.Geometry, second.Geometry);
    }

    private static bool InteriorsMeet(nint first, nint second) => GEOSRelatePattern(first, second, "2********"u8) == 1;

    [LibraryImport(Library)]
    private static partial void initGEOS(nint notice, nint error);

    [LibraryImport(Library)]
    private static partial nint GEOSMakeValidParams_create();

    [LibraryImport(Library)]
    private static partial void GEOSMakeValidParams_setMethod(nint parameters, int method);

    [LibraryImport(Library)]
    private static partial void GEOSMakeValidParams_setKeepCollapsed(nint parameters, int keeps);

    [LibraryImport(Library)]
    private static partial nint GEOSMakeValidWithParams(nint geometry, nint parameters);

    [LibraryImport(Library)]
    private static partial byte GEOSisValid(nint geometry);

    [LibraryImport(Library)]
    private static partial int GEOSGeom_getExtent(nint geometry, out double west, out double south, out double east, out double north);

    [LibraryImport(Library)]
    private static partial int GEOSGetNumCoordinates(nint geometry);

    [LibraryImport(Library)]
    private static partial int GEOSGetNumGeometries(nint geometry);

    [LibraryImport(Library)]
    private static partial nint GEOSGetGeometryN(nint geometry, int index);

    [LibraryImport(Library)]
    private static partial void GEOSArea(nint geometry, out double area);

    [LibraryImport(Library)]
    private static partial void GEOSLength(nint geometry, out double length);

    [LibraryImport(Library)]
    private static partial nint GEOSPrepare(nint geometry);

    [LibraryImport(Library)]
    private static partial byte GEOSPreparedIntersects(nint prepared, nint geometry);

    [LibraryImport(Library)]
    private static partial byte GEOSRelatePattern(nint first, nint second, ReadOnlySpan<byte> pattern);

    [LibraryImport(Library)]
    private static partial nint GEOSClipByRect(nint geometry, double west, double south, double east, double north);

    [LibraryImport(Library)]
    private static partial nint GEOSGeom_createRectangle(double west, double south, double east, double north);

    [LibraryImport(Library)]
    private static partial nint GEOSUnaryUnion(nint geometry);

    [LibraryImport(Library)]
    private static partial nint GEOSDifference(nint kept, nint cut);

    [LibraryImport(Library)]
    private static partial nint GEOSSTRtree_create(nint nodeCapacity);

    [LibraryImport(Library)]
    private static partial void GEOSSTRtree_insert(nint tree, nint geometry, nint item);

    [LibraryImport(Library)]
    private static partial void GEOSSTRtree_query(nint tree, nint geometry, delegate* unmanaged<nint, int*, void> visit, int* state);

    [LibraryImport(Library)]
    private static partial void GEOSSTRtree_destroy(nint tree);

    [LibraryImport(Library)]
    private static partial void GEOSGeom_destroy(nint geometry);

    /// <summary>Only a large one is prepared.</summary>
    private sealed record Area(nint Geometry, Envelope Box, nint Prepared);
}
