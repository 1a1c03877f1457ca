using System.Runtime.InteropServices;

namespace TopologyDsl.Benchmarks;

/// <summary>Points in polygons through the C API of GEOS, with its STRtree and prepared geometry.</summary>
internal sealed unsafe partial class GeosFences : IContender
{
    public const string Library = "libgeos_c.so.1";
    public const int MostCandidates = 1 << 17;

    private readonly PointsInZones _workload;
    private readonly MatchHistory _history;
    private readonly nint[] _zones,
        _prepared;
    private readonly int[] _candidates = new int[MostCandidates];
    private readonly nint _tree;

    public GeosFences(PointsInZones workload)
    {
        initGEOS(0, 0);
        (_workload, _history, _tree) = (workload, new(workload.X.Length), GEOSSTRtree_create(10));
        _zones = Array.ConvertAll(workload.Zones, zone => zone.AsBinary() is var binary ? GEOSGeomFromWKB_buf(binary, binary.Length) : 0);
        _prepared = Array.ConvertAll(_zones, GEOSPrepare);
        for (int zone = 0; zone < _zones.Length; zone++)
            GEOSSTRtree_insert(_tree, _zones[zone], zone + 1);
    }

    public static bool IsInstalled => NativeLibrary.TryLoad(Library, out _);

    public long Tick()
    {
        _history.BeginTick();
        fixed (int* candidates = _candidates)
        {
            for (int i = 0; i < _workload.X.Length; i++)
            {
                nint point = GEOSGeom_createPointFromXY(_workload.X[i], _workload.Y[i]);
                candidates[0] = 0;
                GEOSSTRtree_query(_tree, point, &Collect, candidates);
                foreach (int zone in _candidates.AsSpan(1, candidates[0]))
                {
                    if (GEOSPreparedContains(_prepared[zone], point) == 1)
                        _history.Add(zone);
                }

                GEOSGeom_destroy(point);
                _history.EndTarget(i);
            }
        }

        return _history.EndTick();
    }

    public IEnumerable<Event> Events() => _history.Events;

    public void Dispose()
    {
        GEOSSTRtree_destroy(_tree);
        Array.ForEach(_prepared, GEOSPreparedGeom_destroy);
        Array.ForEach(_zones, GEOSGeom_destroy);
    }

    [UnmanagedCallersOnly]
    public static void Collect(nint item, int* candidates)
    {
        if (candidates[0] < MostCandidates - 1)
            candidates[++candidates[0]] = (int)item - 1;
    }

    [LibraryImport(Library)]
    private static partial void initGEOS(nint notice, nint error);

    [LibraryImport(Library)]
    private static partial nint GEOSGeomFromWKB_buf(byte[] binary, nint length);

    [LibraryImport(Library)]
    private static partial nint GEOSPrepare(nint geometry);

    [LibraryImport(Library)]
    private static partial nint GEOSSTRtree_create(nint nodeCapacity);

    [LibraryImport(Library)]
    private static partial void GEOSSTRtree_insert(nint tree, nint geometry, nint item);

    [LibraryImport(Library)]
    private static partial void GEOSSTRtree_query(nint tree, nint geometry, delegate* unmanaged<nint, int*, void> visit, int* state);

    [LibraryImport(Library)]
    private static partial void GEOSSTRtree_destroy(nint tree);

    [LibraryImport(Library)]
    private static partial nint GEOSGeom_createPointFromXY(double x, double y);

    [LibraryImport(Library)]
    private static partial byte GEOSPreparedContains(nint prepared, nint geometry);

    [LibraryImport(Library)]
    private static partial void GEOSPreparedGeom_destroy(nint prepared);

    [LibraryImport(Library)]
    private static partial void GEOSGeom_destroy(nint geometry);
}
