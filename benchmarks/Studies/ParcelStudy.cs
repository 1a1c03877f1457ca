using System.Diagnostics;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Benchmarks;

/// <summary>
/// Checks a jittered grid of parcels in which one in 997 is left out and another reaches over its neighbours, then edits it.
/// </summary>
internal static class ParcelStudy
{
    public static void Run()
    {
        foreach (int side in new[] { 100, 316, 1000 })
        {
            using var world = new Parcels();
            var clock = Stopwatch.StartNew();
            for (int lot = 0; lot < side * side; lot++)
            {
                if (lot % 997 != 555)
                    world.Lots.Set(lot, Lot(lot, side, reach: lot % 997 == 111 ? 1 : 0));
            }

            Console.Write($"{side * side} parcels: loading {clock.Elapsed.TotalSeconds:F2} s");
            foreach (var rule in world.GetRules())
            {
                clock.Restart();
                Console.Write(
                    $", {rule.Name} {world.Evaluate(new EvaluationOptions { Rules = [rule.Id] }).Enters} in "
                        + $"{clock.Elapsed.TotalSeconds:F2} s"
                );
            }

            var edits = Enumerable
                .Range(1, 21)
                .Select(i => side * side / 23 * i + 7)
                .Select(lot =>
                {
                    clock.Restart();
                    world.Lots.Set(lot, Lot(lot, side, reach: -1));
                    world.Evaluate();
                    return clock.Elapsed.TotalMilliseconds;
                });
            Console.WriteLine(
                $"; one edit {edits.Order().ElementAt(10):F2} ms; beside a huge neighbour {EditBesideForest(world, side):F2} ms"
            );
        }
    }

    /// <summary>The forest shares the west side of the grid, and has half a million more vertices.</summary>
    private static double EditBesideForest(Parcels world, int side)
    {
        const int Vertices = 500_000;
        var border = Enumerable.Range(0, side + 1).Select(row => Corner(0, row, 0));
        var rim = Enumerable
            .Range(0, Vertices)
            .Select(i => new Coordinate(490_000 + 20 * Math.Sin(i / 50.0), 4_000_000 + 30.0 * side * (Vertices - i) / Vertices));
        world.Lots.Set(-1, new Polygon(new LinearRing([.. border, .. rim, Corner(0, 0, 0)])));
        world.Evaluate();
        List<double> times = [];
        for (int edit = 1; edit <= 21; edit++)
        {
            long started = Stopwatch.GetTimestamp();
            int lot = side / 23 * edit * side;
            world.Lots.Set(lot, Lot(lot, side, reach: -1));
            world.Evaluate();
            times.Add(Stopwatch.GetElapsedTime(started).TotalMilliseconds);
        }
        return times.Order().ElementAt(10);
    }

    private static Polygon Lot(int lot, int side, double reach)
    {
        var (row, column) = Math.DivRem(lot, side);
        return new(
            new LinearRing([
                Corner(column, row, 0),
                Corner(column + 1, row, 0),
                Corner(column + 1, row + 1, reach),
                Corner(column, row + 1, 0),
                Corner(column, row, 0),
            ])
        );
    }

    private static Coordinate Corner(int column, int row, double reach) =>
        new(
            500_000 + 30 * column + 5 * Math.Sin(column * 12.9 + row * 78.2) + reach,
            4_000_000 + 30 * row + 5 * Math.Sin(column * 39.3 + row * 11.1) + reach
        );
}
