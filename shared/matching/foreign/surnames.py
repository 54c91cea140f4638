"""Chinese and Korean surnames. Model-labelled, from general knowledge of which are the commonest."""

from shared.japanese.folding import fold

# In the forms that Japan uses. A name with any other form is known to be foreign by that.
COMMON_SURNAMES = frozenset(
    fold(
        "王李張劉陳楊黄趙呉周徐孫馬朱胡郭何高林羅鄭梁謝宋唐許韓馮曹彭曽曾蕭肖田董袁潘于蒋蔡余杜葉程蘇魏呂丁任沈姚盧姜"
        "崔鍾鐘譚陸汪范金石廖賈夏韋傅方白鄒孟熊秦邱丘江尹薛閻段雷侯龍史陶黎賀顧毛邵万銭厳覃武戴莫孔向湯常温康施文牛樊"
        "葛安斉易喬伍顔倪荘聶章魯岳殷申欧耿関蘭焦兪左柳甘祝包寧尚符舒阮柯紀梅童凌畢単季裴霍成苗盛曲冉駱藍路游辛管柴蒙"
        "鮑華喩祁蒲房滕屈饒解牟艾尤陽時穆農司卓古簡車項連頼洪巫翁朴権全南河郭禹具閔池元千玄咸卞辺廉秋都慎宣延表明奇琴玉"
    )
)
TWO_CHARACTER_SURNAMES = frozenset(
    fold(
        "欧陽 欧阳 司馬 司马 司徒 上官 諸葛 诸葛 東方 东方 皇甫 夏侯 尉遲 尉迟 公孫 公孙 慕容 令狐 端木 張簡 范姜 "
        "南宮 南宫 鮮于 鲜于 独孤 司空 西門 西门 남궁 황보 제갈 선우 독고 사공 서문"
    ).split()
)
