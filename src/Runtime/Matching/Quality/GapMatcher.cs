using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Indexes;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>
/// Finds gaps tile by tile, so that the full check is linear and an edit redoes only its own tiles. Uncovered patches are
/// followed from tile to tile: those that never reach the edge of the map are a gap.
/// </summary>
internal sealed class GapMatcher(LayerIndexes polygons, TypedStore<string, NoFields> places, double tolerance, Func<int, bool> filter)
    : PlaceMatcher(polygons, places, tolerance, filter)
{
    private const int MostPolygonsPerTile = 32;

    private readonly Buffer<int> _nearby = new();
    private readonly List<OpenPatch> _unsorted = [];
    private GapTile? _root;

    /// <summary>Once any polygon meets the antimeridian, the map runs twice round the globe, so that every gap lies whole on it.</summary>
    private bool _isDoubled;

    protected override void Search(List<(int Slot, Shape? Before, Shape? After)> changes, ref Work work)
    {
        Shape[] changed = [.. changes.SelectMany(change => new[] { change.Before, change.After }).OfType<Shape>()];
        var stale = new HashSet<GapTile>();
        if (changed.Length == 0)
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
        Shape[] shapes = [.. Enumerable.Range(0, Features.SlotCount).Select(ShapeAt).OfType<Shape>()];
        _isDoubled = shapes.Any(shape => shape.Wraps);
        var extent = shapes.Length == 0 ? new(0, 0, 1, 1) : shapes.Aggregate(Box.Empty, (all, shape) => all.Union(shape.Box));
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
        Shape[] shapes =
        [
            .. _nearby.Items.ToArray().Order().Select(ShapeAt).OfType<Shape>().Where(shape => _isDoubled || shape.Box.Meets(tile.Box)),
        ];
        work.Candidates += shapes.Length;

        // Polygons larger than the tile would only be copied into its children.
        if (
            shapes.Count(shape => shape.Box.Width + shape.Box.Height < tile.Box.Width) > MostPolygonsPerTile
            && tile.Box.Width > 1e-9 * _root!.Box.Width
        )
        {
            tile.Split();
            foreach (var child in tile.Children)
                Survey(child, index, ref work);
            return;
        }

        work.ExactTests++;
        var window = new Envelope(tile.Box.MinX, tile.Box.MaxX, tile.Box.MinY, tile.Box.MaxY);
        tile.Survey([
            .. shapes
                .SelectMany(shape => (_isDoubled ? shape.Tiled : shape).Parts.Areas)
                .SelectMany(ShapeParts.PolygonsOf)
                .Where(part => part.EnvelopeInternal.Intersects(window)),
        ]);
        _unsorted.AddRange(tile.Patches);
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
        var extent = area.EnvelopeInternal;
        var plane = new LocalPlane(new(extent.MinX, extent.MinY, extent.MaxX, extent.MaxY), IsGeographic);
        bool isDust = area.IsEmpty || area.Area <= area.Length * 1e-14 * (Math.Abs(extent.MinX) + Math.Abs(extent.MinY) + extent.Diameter);
        bool isCopy = _isDoubled && extent.MinX is not (>= -180 and < 180);
        var gap = new Gap(
            isDust || isCopy || (Tolerance > 0 && plane.Onto(area).Buffer(-Tolerance / 2).IsEmpty) ? null : DerivedIds.OfArea("gap", area),
            patches
        );
        patches.ForEach(patch => patch.Gap = gap);
        if (gap.Id is not null)
            Claim(gap.Id, area);
    }
}
