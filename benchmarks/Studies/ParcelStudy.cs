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
            Console.WriteLine($"; one edit {edits.Order().ElementAt(10):F2} ms");
        }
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
