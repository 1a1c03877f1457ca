using System.Runtime.InteropServices;
using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;
using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>
/// Finds gaps tile by tile, so that the full check is linear and an edit redoes only its own tiles. In each tile the shared edges cancel,
/// and only the rest needs geometry. Uncovered patches are followed across tiles: those that never reach the map's edge are a gap.
/// </summary>
/// <param name="polygons">The layer.</param>
/// <param name="places">Receives the gaps.</param>
/// <param name="tolerance">Gaps thinner than this are left out.</param>
/// <param name="takesPart">Chooses the polygons.</param>
/// <param name="measure">Chooses among the gaps; null to keep all.</param>
internal sealed class GapMatcher(
    LayerIndexes polygons,
    TypedStore<string, NoFields> places,
    double tolerance,
    Func<int, bool> takesPart,
    IGapEvaluator? measure = null
) : PlaceMatcher(polygons, places, takesPart)
{
    private const int MostPolygonsPerTile = 64;
    private const int MostEdgesPerTile = 600;

    private readonly Buffer<int> _nearby = new();

    private readonly List<OpenPatch> _unsorted = [];
    private readonly EdgeBalance _balance = new();
    private GapTile? _root;

    /// <summary>Once any polygon meets the antimeridian, the map runs twice round the globe, so that every gap lies whole on it.</summary>
    private bool _isDoubled;

    protected override void Search(List<(int Slot, Shape? Before, Shape? After)> changes, ref Work work)
    {
        var changed = changes.Select(change => change.Before).Concat(changes.Select(change => change.After)).OfType<Shape>();
        var stale = new HashSet<GapTile>();
        if (!changed.Any())
            return;
        if (
            _root is null
            || changes.Count >= Features.SlotCount
            || changed.Any(shape =>
                (shape.Wraps && !_isDoubled) || !_root.Box.Grown(-_root.Box.Width / 64, -_root.Box.Height / 64).Covers(shape.Box)
            )
        )
        {
            _root?.FindLeaves(_root.Box, stale);
            Discard(stale);
            stale = [_root = NewRoot()];
        }
        else
        {
            foreach (var shape in changed)
                Array.ForEach<double>(_isDoubled ? [-360.0, 0, 360] : [0.0], shift => _root.FindLeaves(shape.Box.Shifted(shift), stale));
            Discard(stale);
        }

        var index = FeatureIndexes.Boxes();
        foreach (var tile in stale)
            Survey(tile, index, ref work);
        SortPatches();
    }

    /// <summary>The margins are odd, so that tile borders keep clear of round coordinates.</summary>
    private GapTile NewRoot()
    {
        var extent = Box.Empty;
        _isDoubled = false;
        foreach (var shape in Enumerable.Range(0, Features.SlotCount).Select(ShapeAt).OfType<Shape>())
        {
            extent = extent.Union(shape.Box);
            _isDoubled |= shape.Wraps;
        }
        if (extent.IsEmpty)
            extent = new(0, 0, 1, 1);
        extent = _isDoubled ? extent with { MinX = -180, MaxX = 540 } : extent;
        double side = Math.Max(Math.Max(extent.Width, extent.Height), 1e-9 * (1 + Math.Abs(extent.MinX) + Math.Abs(extent.MinY)));
        return new(
            new(
                extent.MinX - side * 0.7071067,
                extent.MinY - side * 0.5772156,
                extent.MinX + side * 1.7320508,
                extent.MinY + side * 1.8619419
            )
        );
    }

    private void Discard(HashSet<GapTile> tiles)
    {
        foreach (var patch in tiles.SelectMany(tile => tile.Patches))
        {
            patch.IsStale = true;
            Dissolve(patch.Gap);

            // What lay beyond its doors may have been cut off from the outside.
            _unsorted.AddRange(NeighboursOf(patch));
        }
    }

    private void Dissolve(Gap? gap)
    {
        if (gap?.Id is not null)
            Release(gap.Id);
        foreach (var patch in gap?.Patches ?? [])
        {
            patch.Gap = null;
            _unsorted.Add(patch);
        }
    }

    private void Survey(GapTile tile, BoxIndex index, ref Work work)
    {
        index.Search(tile.Box, _nearby);
        _nearby.Items.Sort();
        List<Shape> areas = new(_nearby.Count);
        foreach (int slot in _nearby.Items)
        {
            if (ShapeAt(slot) is not { } shape)
                continue;
            var tiled = _isDoubled ? shape.Tiled : shape;
            if (tiled is { Dimension: 2, Overlapping: null })
                areas.Add(tiled);
            else
                areas.AddRange(tiled.Areas);
        }
        work.Candidates += areas.Count;
        Survey(tile, CollectionsMarshal.AsSpan(areas), outline: null, ref work);
    }

    /// <summary>Moves the areas that meet a box to the front.</summary>
    /// <returns>Those areas, and how many of them are smaller than the box.</returns>
    private static Span<Shape> Gather(Span<Shape> areas, in Box box, out int small)
    {
        int count = 0;
        small = 0;
        for (int i = 0; i < areas.Length; i++)
        {
            var own = areas[i].Box;
            if (!own.Meets(box))
                continue;
            if (own.Width + own.Height < box.Width)
                small++;
            (areas[count], areas[i]) = (areas[i], areas[count]);
            count++;
        }
        return areas[..count];
    }

    /// <param name="tile">A leaf.</param>
    /// <param name="around">The areas near it.</param>
    /// <param name="outline">Their edges that have no twin, if a larger tile has worked those out.</param>
    /// <param name="work">Counts what is tested.</param>
    private void Survey(GapTile tile, Span<Shape> around, List<RingEdge>? outline, ref Work work)
    {
        var box = tile.Box;
        var areas = Gather(around, box, out int small);
        bool maySplit = box.Width > 1e-9 * _root!.Box.Width;

        // Polygons larger than the tile would only be copied into its children.
        bool isCrowded = maySplit && small > MostPolygonsPerTile;
        outline = outline?.FindAll(edge => edge.Box.Meets(box)) ?? (isCrowded ? null : OutlineOf(areas, box));
        if (isCrowded || (maySplit && outline!.Count(edge => edge.Box.Width + edge.Box.Height < box.Width) > MostEdgesPerTile))
        {
            tile.Split();
            foreach (var child in tile.Children)
                Survey(child, areas, outline, ref work);
            return;
        }

        work.ExactTests++;
        Shape[] covering = [.. areas];
        tile.Survey(_balance.CancelPieces(outline!, box), IsCovered);
        _unsorted.AddRange(tile.Patches);

        bool IsCovered(Vertex point) => Array.Exists(covering, area => PointLocator.LocateOnPlane(point, area) != Part.Exterior);
    }

    private List<RingEdge> OutlineOf(Span<Shape> areas, in Box box)
    {
        foreach (var area in areas)
            _balance.Add(area, box);
        return _balance.Remainder();
    }

    private IEnumerable<OpenPatch> NeighboursOf(OpenPatch patch)
    {
        var tiles = new List<GapTile>();
        foreach (var door in patch.Doors)
        {
            tiles.Clear();
            _root!.FindLeaves(door, tiles);
            foreach (
                var other in tiles
                    .Where(tile => tile.Box != patch.Tile)
                    .SelectMany(tile => tile.Patches)
                    .Where(other => other.OpensOnto(door))
            )
            {
                yield return other;
            }
        }
    }

    private void SortPatches()
    {
        HashSet<OpenPatch> outside = [],
            enclosed = [];
        for (int i = 0; i < _unsorted.Count; i++)
        {
            var start = _unsorted[i];
            if (start.IsStale || outside.Contains(start) || enclosed.Contains(start))
                continue;

            var (patches, escapes) = Explore(start, outside);
            (escapes ? outside : enclosed).UnionWith(patches);
            foreach (var patch in patches)
                Dissolve(patch.Gap);
            if (!escapes)
                Report(patches);
        }

        _unsorted.Clear();
    }

    /// <summary>Larger tiles first, since they are the quick way out.</summary>
    private (List<OpenPatch> Patches, bool Escapes) Explore(OpenPatch start, HashSet<OpenPatch> outside)
    {
        HashSet<OpenPatch> seen = [start];
        var frontier = new PriorityQueue<OpenPatch, double>([(start, 0)]);
        var inner = _root!.Box.Grown(-_root.Box.Width / 128, -_root.Box.Height / 128);
        while (frontier.TryDequeue(out var patch, out _))
        {
            if (outside.Contains(patch) || !Array.TrueForAll(patch.Doors, door => inner.Covers(door)))
                return ([.. seen], true);
            foreach (var next in NeighboursOf(patch).Where(seen.Add))
                frontier.Enqueue(next, -next.Tile.Width);
        }

        return ([.. seen], false);
    }

    private void Report(List<OpenPatch> patches)
    {
        var area = patches.Count == 1 ? patches[0].Area : OverlayNGRobust.Union(patches.Select(patch => patch.Area));
        var gap = new Gap(IsReported(area) ? DerivedIds.OfArea("gap", area) : null, patches);
        patches.ForEach(patch => patch.Gap = gap);
        if (gap.Id is not null)
            Claim(gap.Id, area);
    }

    private bool IsReported(Geometry area)
    {
        bool isCopy = _isDoubled && area.EnvelopeInternal.MinX is not (>= -180 and < 180);
        if (isCopy || Faces.IsDust(area) || (tolerance > 0 && Faces.IsThinnerThan(area, tolerance, IsGeographic)))
            return false;
        if (measure is null)
            return true;

        var gap = Overlay.ToShape(area, IsGeographic);
        return measure.ReadsPolygon ? Bordering(gap).Any(slot => measure.Keeps(new(gap), slot)) : measure.Keeps(new(gap), source: -1);
    }

    /// <summary>The gap's corners are rounded, so it may lie a hair away from them.</summary>
    private IEnumerable<int> Bordering(Shape gap)
    {
        double hair = IsGeographic ? 0.002 : 1e-12 * gap.Box.Magnitude;
        FeatureIndexes.Boxes().Search(Reach.Grow(gap.Box, hair, IsGeographic, in3D: false), _nearby);
        int[] slots = [.. _nearby.Items];
        return slots.Where(slot => ShapeAt(slot) is { } shape && Geometric.Within(new(shape), new(gap), hair, Features.Geometry.Space));
    }
}
