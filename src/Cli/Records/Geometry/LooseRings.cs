using NetTopologySuite.Algorithm;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Strtree;

namespace TopologyDsl.Cli;

/// <summary>
/// Makes polygons from the bare list of rings that Esri's formats hold. Shells should run clockwise and holes the other way, in any order,
/// but many writers ignore the direction. So a ring in a shell is its hole, unless both are marked as shells by running clockwise.
/// </summary>
internal static class LooseRings
{
    /// <summary>A faulty hole may stick out of its shell, so several of its points are asked.</summary>
    private const int Voters = 7;

    public static Geometry Assemble(IEnumerable<CoordinateSequence> sequences)
    {
        Ring[] rings =
        [
            .. sequences.Where(sequence => sequence.Count > 0).Select(sequence => new Ring(Geometries.Factory.CreateLinearRing(sequence))),
        ];
        if (rings.Length > 1 && !Array.TrueForAll(rings, ring => ring.IsClockwise))
            FindShells(rings);

        var holes = rings.Where(ring => ring.Shell is not null).ToLookup(ring => ring.Shell, ring => ring.Line);
        Polygon[] polygons =
        [
            .. rings.Where(ring => ring.Shell is null).Select(shell => Geometries.Factory.CreatePolygon(shell.Line, [.. holes[shell]])),
        ];
        return polygons is [var only] ? only : Geometries.Factory.CreateMultiPolygon(polygons);
    }

    private static void FindShells(Ring[] rings)
    {
        Ring[] largestFirst = [.. rings.OrderByDescending(ring => ring.Size).ThenByDescending(ring => ring.IsClockwise)];
        var index = new STRtree<int>();
        for (int rank = 0; rank < largestFirst.Length; rank++)
            index.Insert(largestFirst[rank].Line.EnvelopeInternal, rank);

        foreach (var (rank, ring) in largestFirst.Index())
        {
            var around = index
                .Query(ring.Line.EnvelopeInternal)
                .Where(other => other < rank)
                .OrderDescending()
                .Select(other => largestFirst[other])
                .FirstOrDefault(other => other.Holds(ring));
            if (around is { Shell: null } && !(around.IsClockwise && ring.IsClockwise))
                ring.Shell = around;
        }
    }

    private sealed class Ring(LinearRing line)
    {
        private readonly double _signedArea = Area.OfRingSigned(line.CoordinateSequence);

        public LinearRing Line => line;

        public bool IsClockwise => _signedArea > 0;

        public double Size => Math.Abs(_signedArea);

        /// <summary>Set if it is a hole.</summary>
        public Ring? Shell { get; set; }

        private IndexedPointInAreaLocator Locator => field ??= new(line);

        /// <summary>It asks the middles of edges, since the corners of a neighbour may all lie on this ring.</summary>
        public bool Holds(Ring other)
        {
            var points = other.Line.CoordinateSequence;
            int balance = 0;
            for (int i = 1; i < points.Count; i += Math.Max(1, points.Count / Voters))
            {
                var middle = new Coordinate((points.GetX(i - 1) + points.GetX(i)) / 2, (points.GetY(i - 1) + points.GetY(i)) / 2);
                balance += Locator.Locate(middle) switch
                {
                    Location.Interior => 1,
                    Location.Exterior => -1,
                    _ => 0,
                };
            }
            return balance >= 0;
        }
    }
}
