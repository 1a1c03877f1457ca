using NetTopologySuite.Geometries;

namespace TopologyDsl.Benchmarks;

internal static class RandomPlaces
{
    private const double MetersPerDegree = 111_200;

    public static (double X, double Y) ToDegrees((double X, double Y) meters, double latitude) =>
        (meters.X / MetersPerDegree / Math.Cos(double.DegreesToRadians(latitude)), meters.Y / MetersPerDegree);

    extension(Random random)
    {
        public (double X, double Y) Step(double length) =>
            Math.SinCos(random.NextDouble() * Math.Tau) is var (sin, cos) ? (length * cos, length * sin) : default;

        public (double X, double Y) PlaceIn(Envelope extent) =>
            (extent.MinX + random.NextDouble() * extent.Width, extent.MinY + random.NextDouble() * extent.Height);

        public (double X, double Y) PlaceNear(Coordinate[] centres, double spreadInMeters)
        {
            var centre = centres[random.Next(centres.Length)];
            var (x, y) = ToDegrees(random.Step(spreadInMeters * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble()))), centre.Y);
            return (centre.X + x, centre.Y + y);
        }

        public (double X, double Y) PlaceAround(Coordinate[] centres, double degrees)
        {
            var centre = centres[random.Next(centres.Length)];
            return random.PlaceIn(new(centre.X - degrees, centre.X + degrees, centre.Y - degrees, centre.Y + degrees));
        }

        /// <summary>A line that turns by up to 20° at each vertex.</summary>
        public LineString Walk((double X, double Y) start, int vertices, double stepInMeters)
        {
            var line = new Coordinate[vertices];
            line[0] = new(start.X, start.Y);
            double heading = random.NextDouble() * Math.Tau;
            for (int i = 1; i < vertices; i++)
            {
                heading += 0.7 * (random.NextDouble() - 0.5);
                var (x, y) = ToDegrees((stepInMeters * Math.Cos(heading), stepInMeters * Math.Sin(heading)), start.Y);
                line[i] = new(line[i - 1].X + x, line[i - 1].Y + y);
            }

            return new(line);
        }

        /// <summary>As many between 1 and 10 as between 10 and 100.</summary>
        public double SizeBetween(double least, double most) => least * Math.Pow(most / least, random.NextDouble());

        /// <summary>A ring round a centre, whose vertices stand up to <paramref name="roughness"/> of the radius further in.</summary>
        public Polygon Blob((double X, double Y) centre, double widthInMeters, int vertices, double roughness = 0.3)
        {
            var ring = new Coordinate[vertices + 1];
            for (int i = 0; i < vertices; i++)
            {
                var (radius, (sin, cos)) = (
                    widthInMeters / 2 * (1 - roughness * random.NextDouble()),
                    Math.SinCos(Math.Tau * i / vertices)
                );
                var (x, y) = ToDegrees((radius * cos, radius * sin), centre.Y);
                ring[i] = new(centre.X + x, centre.Y + y);
            }

            ring[^1] = ring[0];
            return new(new LinearRing(ring));
        }
    }
}
