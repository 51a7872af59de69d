package sheet

// commonHan holds characters that are frequent in Chinese and Japanese, in
// general or on a shop floor. The scripts share one set, since GBK files are
// written in traditional characters too. It must stay small beside the
// thousands in an encoding, or a wrong decoding would score as well.
var commonHan = func() map[rune]bool {
	const (
		signs  = "，。、：；（）「」！？℃\u3000"
		shared = "的一是不了在人有我他中大上下到以要就出也你生能而子那得于自之年作里用道行所然家事成方多法如" +
			"都同起看定天分好小部其些主理心本前但因只想日者意力把十民第公此已工使情明性知全三又正外高由" +
			"被最重物手向文体美相利二等或新制加月合回特代内信表化世位次度任常先通教原提立比水名入各少平" +
			"安光目口打接件期市金指程至直流非更必取空保型料板台停止警故障急按送吸嘴供具座头夹左右升降伸" +
			"旋移伺服限源序池低量速值置示感器良未完足失超品批周待告查索格式模操始束色印刷基搬装着材交可" +
			"否油液冷却排管泵槽箱框架臂爪拍整放皮碰撞清除消注字段容息秒毫米炉站号切片元配功率差偏角厚校" +
			"准護"
		simple = "这个们来为国说时会对过发后种经么学现当没动还进样开从实无与长机关点业将两间问应数产电气压温" +
			"热风门异错误报紧传输马达轴转检测设备参线车带轮盘复归启闭锁网络连讯统类级别称码编区链宽贴锡" +
			"载识记录确认请续运态处严预档挡缩摆极护驱灯页项单组"
		formal = "這個們來為國說時會對過發後種經麼學現當沒動還進樣開從實無與長機關點業將兩間問應數產電氣壓溫" +
			"熱風門異錯誤報緊傳輸馬達軸轉檢測設備參線車帶輪盤復歸啟閉鎖網連訊統類級別稱碼編號區鏈寬貼錫" +
			"載識記錄確認請續運態處嚴預檔擋縮擺極驅燈頁項單組體內頭夾裝爐昇缸"
		kanji = "気圧検転発実対応読込書終扉番帰験試残済択画面状況"
	)
	set := map[rune]bool{}
	for _, r := range signs + shared + simple + formal + kanji {
		set[r] = true
	}
	return set
}()
