using System.Globalization;
using StormWatch;

if (args is not ([] or ["--csv"]))
{
    Console.Error.WriteLine("Usage: StormWatch [--csv]");
    return 2;
}

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
var data = StormData.Load();
var replay = Replay.Run(data);
if (args is [])
    new Story(data, replay).Tell();
else
    Passage.PrintCsv(replay.Passages);
return 0;
